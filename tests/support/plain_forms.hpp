#pragma once

#include "element_kernels/flow_kernels.hpp"
#include "phasta_core/space/high_order_space.hpp"

/// The weak forms of docs/method.md and docs/scalars.md, written out plainly, one point at a time.
namespace rotini::test {

/// A quadrature point of one cell, with the Lagrange functions of that cell's nodes.
struct PlainPoint {
  /// Of up to three columns of a nodal table, from `first` onwards.
  [[nodiscard]] Vec3 value(std::span<const double> table, int width, int first, int size) const;
  /// Row i is the gradient of component i.
  [[nodiscard]] Mat3 gradient(std::span<const double> table, int width, int first, int size) const;

  std::vector<LocalIndex> nodes;
  std::vector<double> values;
  std::vector<Vec3> gradients;
  double weight = 0;
  Mat3 metric;
};

std::vector<PlainPoint> plain_points(const Space& space);
std::vector<PlainPoint> plain_points(const HighOrderSpace& cells);

/// A smooth table that differs in each column.
std::vector<double> wavy(const Space& space, int width, int phase);

struct PlainFlow {
  Vec3 u;
  double p = 0;
  Mat3 grad_u;
  Vec3 inertia;  ///< ρ a − f
  Vec3 forces;   ///< ∇p − div Q
};

/// From tables of u and p, and of ρ a − f with the same width.
PlainFlow flow_at(const PlainPoint& point, int directions, std::span<const double> state,
                  std::span<const double> inertia);

/// The integrand w·source + ∇w : flux + q div u − ∇q·u′.
struct PlainTerms {
  Vec3 source;
  Mat3 flux;
  double divergence = 0;
  Vec3 subscale;
  double tau_m = 0;
};

/// The three τ, the velocity in SUPG's test function and the two u′ of the τ̄ term are those of
/// `frozen`.
PlainTerms flow_terms(const PlainFlow& flow, const PlainFlow& frozen, const Mat3& metric,
                      const FlowCoefficients& fluid);

void add_flow_terms(const PlainPoint& point, const PlainTerms& terms, int directions,
                    std::span<double> residual);

/// The derivative of those terms along a change of the state, where ∂a/∂u is `shift`. It may leave
/// out the term −ρ τ_M ∇u ∇u δu.
std::vector<double> frozen_derivative(std::span<const PlainPoint> points, int dimension,
                                      std::span<const double> state,
                                      std::span<const double> inertia,
                                      std::span<const double> change, double shift,
                                      const FlowCoefficients& fluid, bool drops_square = false);

/// With constant data, and no ∇·(κ∇s) in the strong residual.
struct PlainScalar {
  /// The integrand w source + ∇w·flux, for a value, its rate and its gradient.
  [[nodiscard]] std::pair<double, Vec3> terms(double value, double rate, const Vec3& gradient,
                                              const Vec3& u, const Mat3& metric) const;
  /// `velocity` is [node][d].
  [[nodiscard]] std::vector<double> residual(std::span<const PlainPoint> points, int dimension,
                                             std::span<const double> values,
                                             std::span<const double> rates,
                                             std::span<const double> velocity) const;

  double diffusivity = 0.03;
  double reaction = 0.7;
  double source = 0.4;
};

}  // namespace rotini::test
