#include "phasta_core/basis/quadrature.hpp"

#include <algorithm>
#include <numeric>

#include "phasta_core/algebra/dense.hpp"
#include "phasta_core/basis/collapsed.hpp"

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

/// Carries a rule to one side of a cell: `triangle` if the side is one, and otherwise a Gauss rule
/// with `points` points each way.
Quadrature on_side(Shape shape, int side, int points, const Quadrature& triangle) {
  const ReferenceCell& reference = reference_cell(shape);
  const std::vector<int>& corners = reference.sides[side];
  const Vec3& first = reference.vertices[corners[0]];
  const Vec3 along = reference.vertices[corners[1]] - first;
  const Vec3 across = reference.vertices[corners.back()] - first;
  const double area = corners.size() == 2 ? norm(along) : norm(cross(along, across));

  Quadrature rule = extrude({{{}, 1}}, {0, 0, true}, points);
  if (corners.size() == 3) rule = triangle;
  if (corners.size() == 4) rule = extrude(rule, {1, 0, true}, points);
  for (auto& [point, weight] : rule) {
    point = first + point[0] * along + point[1] * across;
    weight *= area;
  }
  return rule;
}

/// ∫ (1 − ξ)^alpha (1 + ξ)^beta dξ
double total_weight(int alpha, int beta) {
  double total = std::ldexp(2.0, alpha + beta) / (alpha + beta + 1);
  for (int k = 1; k <= beta; ++k) total *= static_cast<double>(k) / (alpha + k);
  return total;
}

}  // namespace

std::vector<Vec3> points_of(const Quadrature& rule) {
  std::vector<Vec3> points(rule.size());
  std::ranges::transform(rule, points.begin(), &QuadraturePoint::point);
  return points;
}

Quadrature gauss_jacobi(int points, int alpha, int beta) {
  if (points == 0) return {};
  // Golub and Welsch: the points are the eigenvalues of the three-term recurrence's matrix.
  std::vector<double> diagonal(points);
  std::vector<double> off_diagonal(points);
  for (int k = 0; k < points; ++k) {
    const double m = (2.0 * k) + alpha + beta;
    const double n = k + 1;
    diagonal[k] = alpha == beta ? 0 : (beta * beta - alpha * alpha) / (m * (m + 2));
    off_diagonal[k] = 2 * std::sqrt(n * (n + alpha) * (n + beta) * (n + alpha + beta)) /
                      ((m + 2) * std::sqrt((m + 1) * (m + 3)));
  }
  std::vector<double> vectors(flat(points, points));
  tridiagonal_eigenpairs(diagonal, off_diagonal, vectors);

  Quadrature rule;
  for (int k = 0; k < points; ++k) {
    const double first = vectors[flat(k, points)];
    rule.push_back({{diagonal[k], 0, 0}, total_weight(alpha, beta) * first * first});
  }
  return rule;
}

Quadrature gauss_radau(int points, int alpha) {
  Quadrature rule{{{-1, 0, 0}, total_weight(alpha, 0)}};
  for (const auto& [point, weight] : gauss_jacobi(points - 1, alpha, 1)) {
    rule.push_back({point, weight / (1 + point[0])});
    rule[0].weight -= rule.back().weight;
  }
  return rule;
}

Quadrature gauss_lobatto(int points) {
  const double end_weight = 2.0 / (points * (points - 1));
  const Quadrature inner = gauss_jacobi(points - 2, 1, 1);
  Quadrature rule{{{-1, 0, 0}, end_weight}};
  for (int k = 0; k < count(inner); ++k) {
    // Exactly symmetric, so that neighbouring cells agree on their common points.
    const double x = (inner[k].point[0] - inner[count(inner) - 1 - k].point[0]) / 2;
    rule.push_back({{x, 0, 0}, inner[k].weight / (1 - x * x)});
  }
  rule.push_back({{1, 0, 0}, end_weight});
  return rule;
}

Quadrature collapsed_rule(Shape shape, int points) {
  Quadrature rule{{{}, 1}};
  for (int k = 0; k < dimension_of(shape); ++k)
    rule = extrude(rule, {k, is_cone(shape, k) ? k : 0, starts_at_zero(shape, k)}, points);
  return rule;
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

Quadrature sextic_rule(Shape shape) {
  // Dunavant's rule and Keast's. Each point stands for all orders of its barycentric coordinates,
  // of which the last is left out.
  struct Orbit {
    std::vector<double> coordinates;
    double weight;
  };
  const auto equal = [&](double each) { return std::vector(dimension_of(shape), each); };
  const std::vector<Orbit> orbits =
      shape == Shape::triangle
          ? std::vector<Orbit>{{equal(0.24928674517091042), 0.11678627572637937 / 2},
                               {equal(0.06308901449150223), 0.05084490637020682 / 2},
                               {{0.05314504984481695, 0.31035245103378441},
                                0.08285107561837358 / 2}}
          : std::vector<Orbit>{
                {equal(0.21460287125915168), 0.00665379170969464506},
                {equal(0.04067395853461134), 0.00167953517588677620},
                {equal(0.32233789014227565), 0.00922619692394239843},
                {{0.06366100187501753, 0.06366100187501753, 0.26967233145831587}, 9.0 / 1120}};
  Quadrature rule;
  for (auto [coordinates, weight] : orbits) {
    coordinates.push_back(1 - std::reduce(coordinates.begin(), coordinates.end()));
    std::ranges::sort(coordinates);
    do {
      rule.push_back(
          {{coordinates[0], coordinates[1], shape == Shape::triangle ? 0 : coordinates[2]},
           weight});
    } while (std::ranges::next_permutation(coordinates).found);
  }
  return rule;
}

Quadrature symmetric_side_rule(Shape shape, int side) {
  return on_side(shape, side, 2, symmetric_rule(Shape::triangle));
}

Quadrature collapsed_side_rule(Shape shape, int side, int points) {
  return on_side(shape, side, points, collapsed_rule(Shape::triangle, points));
}

}  // namespace rotini
