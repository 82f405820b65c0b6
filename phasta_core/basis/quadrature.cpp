#include "phasta_core/basis/quadrature.hpp"

#include <algorithm>

#include "phasta_core/algebra/dense.hpp"

namespace rotini {
namespace {

/// Extends `base` along `axis` by a Gauss rule. With `collapsed` > 0, that many earlier axes shrink
/// to a point at the far end. A `unit` axis spans [0, 1], not [−1, 1].
struct Extrusion {
  int axis;
  int collapsed;
  bool unit;
};

Quadrature extrude(const Quadrature& base, const Extrusion& how, int points) {
  Quadrature rule;
  for (const auto& [line_point, line_weight] : gauss_jacobi(points, how.collapsed)) {
    const double s = line_point[0];
    for (auto [point, weight] : base) {
      if (how.collapsed > 0) point = (1 - s) / 2 * point;
      point[how.axis] = how.unit ? (1 + s) / 2 : s;
      rule.push_back({point, std::ldexp(weight * line_weight, -how.collapsed - int{how.unit})});
    }
  }
  return rule;
}

/// One point near each vertex, with `near` as that vertex's barycentric coordinate.
Quadrature simplex_rule(Shape shape, double near, double volume) {
  const ReferenceCell& reference = reference_cell(shape);
  const int vertices = vertex_count(shape);
  const double far = (1 - near) / (vertices - 1);
  Quadrature rule;
  for (const Vec3& vertex : reference.vertices) {
    rule.push_back(
        {(near - far) * vertex + far * vertices * reference.centre(), volume / vertices});
  }
  return rule;
}

}  // namespace

Quadrature gauss_jacobi(int points, int alpha) {
  // Golub and Welsch: the points are the eigenvalues of the three-term recurrence's matrix.
  std::vector<double> diagonal(points);
  std::vector<double> off_diagonal(points);
  for (int k = 0; k < points; ++k) {
    const double m = (2.0 * k) + alpha;
    diagonal[k] = alpha == 0 ? 0 : -alpha * alpha / (m * (m + 2));
    off_diagonal[k] = 2.0 * (k + 1) * (k + 1 + alpha) / ((m + 2) * std::sqrt((m + 1) * (m + 3)));
  }
  std::vector<double> vectors(flat(points, points));
  tridiagonal_eigenpairs(diagonal, off_diagonal, vectors);

  const double total = std::ldexp(2.0, alpha) / (alpha + 1);
  Quadrature rule;
  for (int k = 0; k < points; ++k) {
    const double first = vectors[flat(k, points)];
    rule.push_back({{diagonal[k], 0, 0}, total * first * first});
  }
  return rule;
}

Quadrature collapsed_rule(Shape shape, int points) {
  const bool on_triangle = is_simplex(shape) || shape == Shape::prism;
  Quadrature rule = extrude({{{}, 1}}, {0, 0, on_triangle}, points);
  rule = extrude(rule, {1, on_triangle ? 1 : 0, on_triangle}, points);
  if (dimension_of(shape) == 2) return rule;
  const bool has_apex = shape == Shape::tetrahedron || shape == Shape::pyramid;
  return extrude(rule, {2, has_apex ? 2 : 0, shape == Shape::tetrahedron}, points);
}

Quadrature symmetric_rule(Shape shape) {
  if (shape == Shape::tetrahedron)
    return simplex_rule(shape, (5 + 3 * std::sqrt(5.0)) / 20, 1.0 / 6);
  if (shape == Shape::pyramid) return collapsed_rule(shape, 2);
  const Quadrature triangle = simplex_rule(Shape::triangle, 2.0 / 3, 0.5);
  const Quadrature rule = shape == Shape::triangle ? triangle
                          : shape == Shape::prism  ? extrude(triangle, {2, 0, false}, 2)
                                                   : collapsed_rule(shape, 2);
  Quadrature by_vertex;
  for (const Vec3& vertex : reference_cell(shape).vertices) {
    by_vertex.push_back(std::ranges::min(
        rule, {}, [&](const QuadraturePoint& each) { return norm(each.point - vertex); }));
  }
  return by_vertex;
}

Quadrature symmetric_side_rule(Shape shape, int side) {
  const ReferenceCell& reference = reference_cell(shape);
  const std::vector<int>& corners = reference.sides[side];
  const Vec3& first = reference.vertices[corners[0]];
  const Vec3 along = reference.vertices[corners[1]] - first;
  const Vec3 across = reference.vertices[corners.back()] - first;
  const double area = corners.size() == 2 ? norm(along) : norm(cross(along, across));

  Quadrature rule = extrude({{{}, 1}}, {0, 0, true}, 2);
  if (corners.size() == 3) rule = symmetric_rule(Shape::triangle);
  if (corners.size() == 4) rule = extrude(rule, {1, 0, true}, 2);
  for (auto& [point, weight] : rule) {
    point = first + point[0] * along + point[1] * across;
    weight *= area;
  }
  return rule;
}

}  // namespace rotini
