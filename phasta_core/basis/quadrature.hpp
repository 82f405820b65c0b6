#pragma once

#include <vector>

#include "phasta_core/mesh/shape.hpp"

namespace rotini {

struct QuadraturePoint {
  Vec3 point;  ///< in the reference cell
  double weight = 0;
};
using Quadrature = std::vector<QuadraturePoint>;

std::vector<Vec3> points_of(const Quadrature& rule);

/// The Gauss rule of `points` points on [−1, 1] for the weight (1 − ξ)^alpha (1 + ξ)^beta. Exact to
/// degree 2 points − 1.
Quadrature gauss_jacobi(int points, int alpha, int beta = 0);
/// The rule for the weight (1 − ξ)^alpha that has −1 as a point. Exact to degree 2 points − 2.
Quadrature gauss_radau(int points, int alpha = 0);
/// The rule that has both ends as points. Exact to degree 2 points − 3.
Quadrature gauss_lobatto(int points);

/// A product rule with `points` points in each collapsed direction. Exact to degree 2 points − 1.
Quadrature collapsed_rule(Shape shape, int points);
/// The same on one side. The weights sum to the side's area in the reference cell.
Quadrature collapsed_side_rule(Shape shape, int side, int points);

/// The rule of the order-1 element loops: exact to degree 2, and the same under every symmetry of
/// the cell, so that no result depends on the order of its vertices. Except in a pyramid, point q
/// is the one nearest to vertex q.
Quadrature symmetric_rule(Shape shape);

constexpr int symmetric_rule_size(Shape shape) {
  return shape == Shape::pyramid ? 8 : vertex_count(shape);
}

/// For a triangle or a tetrahedron: as symmetric, and exact to degree 6.
Quadrature sextic_rule(Shape shape);

constexpr int sextic_rule_size(Shape shape) { return shape == Shape::triangle ? 12 : 24; }

/// `symmetric_rule` on one side. The weights sum to the side's area in the reference cell.
Quadrature symmetric_side_rule(Shape shape, int side);

}  // namespace rotini
