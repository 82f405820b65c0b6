#pragma once

#include <compare>
#include <vector>

namespace rotini {

/// The highest order of any expansion. gmsh's triangles and quadrilaterals reach it.
inline constexpr int max_expansion_order = 10;

/// The Jacobi polynomial P_n^{α,β}(x).
double jacobi(int n, int alpha, int beta, double x);

/// A point η of [−1, 1] as its two distances from the ends, which keep their digits near either.
struct LinePoint {
  double low = 1;   ///< (1 − η)/2
  double high = 0;  ///< (1 + η)/2

  static LinePoint at(double eta) { return {(1 - eta) / 2, (1 + eta) / 2}; }
};

/// One factor of a tensor-product basis function:
///
///     ((1 − η)/2)^low ((1 + η)/2)^high P_degree^{α,β}(η)
///
/// With `lobatto_order` > 0 it is instead the Lagrange polynomial of that order which is one at
/// Gauss–Lobatto point number `degree`.
struct LineFunction {
  int low = 0;
  int high = 0;
  int degree = 0;
  int alpha = 0;
  int beta = 0;
  int lobatto_order = 0;

  struct Sample {
    double value;
    double slope;  ///< d/dη
  };
  [[nodiscard]] Sample operator()(const LinePoint& point) const;

  auto operator<=>(const LineFunction&) const = default;
};

/// The Lagrange polynomial of `nodes` that is one at number `index`, at η.
LineFunction::Sample lagrange(const std::vector<double>& nodes, int index, double eta);

/// The `order` + 1 Gauss–Lobatto points, in rising order.
const std::vector<double>& lobatto_points(int order);

}  // namespace rotini
