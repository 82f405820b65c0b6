#pragma once

#include "phasta_core/basis/quadrature.hpp"
#include "phasta_core/basis/reference_element.hpp"
#include "phasta_core/basis/sweep.hpp"

namespace rotini {

/// Gauss points along each collapsed coordinate of a cell, with η₁ slowest. On them every shape is
/// a square or a cube, and a field of lower order than their number is known with its derivatives.
struct GaussGrid {
  GaussGrid(Shape its_shape, int points_a_line);

  struct Point {
    Vec3 position;      ///< ξ
    double weight = 0;  ///< for dη
    Mat3 tangents;      ///< ∂ξ_i/∂η_k

    /// For dξ.
    [[nodiscard]] double reference_weight() const { return weight * determinant(tangents); }
  };

  [[nodiscard]] int size() const { return count(points); }

  Shape shape;
  std::vector<double> line;
  std::vector<Point> points;
};

/// Derivatives along the grid's lines. Arrays are [point][component].
template <typename T>
class GridDerivatives {
 public:
  using Real = simd::Full<T>;
  explicit GridDerivatives(const GaussGrid& grid);

  /// out = ∂in/∂η_k
  void differentiate(int k, const Real* in, Real* out, int components) const {
    forward_[k].apply(in, out, components);
  }
  /// Turns what multiplies ∂w/∂η_k into what multiplies w, and adds it to `out`.
  void add_transposed(int k, const Real* in, Real* out, int components) const {
    backward_[k].add_to(in, out, components);
  }

 private:
  std::vector<Sweep<T>> forward_;
  std::vector<Sweep<T>> backward_;
};

/// A basis on the grid, by sum factorization: O(p^(d + 1)) operations a cell, on any shape. Arrays
/// are [function or point][component], with up to four components.
template <typename T>
class GridBasis {
 public:
  using Real = simd::Full<T>;

  GridBasis(const GaussGrid& grid, const Expansion& expansion)
      : GridBasis(grid, expansion, nullptr) {}
  /// The Lagrange functions of the element's nodes.
  static GridBasis of_nodes(const GaussGrid& grid, const ReferenceElement& element);

  /// The values at the points.
  void interpolate(const Real* coefficients, Real* values, int components);
  /// Its transpose: the sum over the points of each function times the values.
  void integrate(const Real* values, Real* sums, int components);

 private:
  /// The inputs are coefficients of the expansion, or else `to_coefficients` makes them that.
  GridBasis(const GaussGrid& grid, const Expansion& expansion,
            const SparseMap<double>* to_coefficients);

  SparseMap<T> to_products_;  ///< sorts the modes by their factors
  SparseMap<T> from_products_;
  std::vector<Sweep<T>> forward_;  ///< the last direction first
  std::vector<Sweep<T>> backward_;
  std::array<std::vector<Real>, 2> work_;
};

}  // namespace rotini
