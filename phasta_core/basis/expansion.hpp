#pragma once

#include <vector>

#include "phasta_core/basis/collapsed.hpp"

namespace rotini {

enum class Family : std::uint8_t {
  modal,       ///< hierarchic and C⁰
  nodal,       ///< Lagrange polynomials of the Gauss–Lobatto points; no cell that has a cone
  orthogonal,  ///< in L² on the reference cell
};

constexpr bool has_nodal_expansion(Shape shape) {
  return shape == Shape::quadrilateral || shape == Shape::hexahedron;
}

/// A polynomial order, perhaps enriched. Bubbles are for triangles and tetrahedra: at order 1 the
/// cell has one, and at order 2 so has each triangular face.
struct Degree {
  // NOLINTNEXTLINE(google-explicit-constructor): most are a plain order
  constexpr Degree(int its_order = 1, bool has_bubbles = false)
      : order(its_order), bubbles(has_bubbles) {}

  int order;
  bool bubbles;

  auto operator<=>(const Degree&) const = default;
};

/// One basis function: a product of a function of each collapsed coordinate.
struct Mode {
  /// In `index`, the function that is one at η = 1.
  static constexpr int far_end = -1;

  std::array<LineFunction, 3> factors{};
  /// The number of each factor in its family.
  std::array<int, 3> index{};
  /// The lowest order whose expansion has this mode, or its match in the modal family.
  int order = 0;
  /// The vertices of its vertex, edge, face or cell: an edge's in the direction of η, and a face's
  /// going round it. It vanishes on every side that lacks one of them. Not for the orthogonal
  /// family.
  std::vector<int> corners;
};

/// The basis functions of one cell, after Karniadakis and Sherwin. The C⁰ families list the modes
/// of the vertices, the edges, the faces and the interior in that order, and those of an edge by
/// degree.
///
/// A pyramid's modes take max(p, q) where a tetrahedron's take p + q. Only so do they hold all
/// polynomials of their order when the base is no parallelogram.
class Expansion {
 public:
  /// The order along each η_k. That of a cone is at least those of the directions that it shrinks.
  Expansion(Shape shape, Family family, const std::array<int, 3>& orders);
  Expansion(Shape shape, Family family, int order)
      : Expansion(shape, family, {order, order, order}) {}
  /// In the modal family.
  Expansion(Shape shape, Degree degree);

  [[nodiscard]] Shape shape() const { return shape_; }
  [[nodiscard]] int size() const { return count(modes_); }
  [[nodiscard]] const std::vector<Mode>& modes() const { return modes_; }

  struct Samples {
    std::vector<double> values;
    std::vector<Vec3> gradients;  ///< ∂/∂ξ
  };
  [[nodiscard]] Samples at(const Vec3& reference_point) const;

 private:
  Shape shape_;
  std::vector<Mode> modes_;
};

}  // namespace rotini
