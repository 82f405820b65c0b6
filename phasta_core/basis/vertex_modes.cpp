#include "phasta_core/basis/vertex_modes.hpp"

#include <algorithm>

namespace rotini {
namespace {

/// A function with its gradient.
struct Factor {
  double value = 1;
  Vec3 gradient;

  Factor operator*(const Factor& other) const {
    return {value * other.value, other.value * gradient + value * other.gradient};
  }
};

/// (1 ± ξ)/2 along `axis`: one at `vertex`, zero at the other end.
Factor ramp(const Vec3& point, const Vec3& vertex, int axis) {
  Factor factor{(1 + vertex[axis] * point[axis]) / 2, {}};
  factor.gradient[axis] = vertex[axis] / 2;
  return factor;
}

/// The barycentric coordinate of vertex `a` in the first `dimension` axes.
Factor barycentric(const Vec3& point, int a, int dimension) {
  Factor factor{a == 0 ? 1.0 : 0.0, {}};
  for (int axis = 0; axis < dimension; ++axis) {
    factor.gradient[axis] = a == 0 ? -1 : static_cast<int>(a == axis + 1);
  }
  factor.value += dot(factor.gradient, point);
  return factor;
}

/// With the half width s = (1 − ζ)/2, a base mode is (s ± ξ)(s ± η)/(4s).
Factor pyramid_mode(const Vec3& point, const Vec3& vertex) {
  if (vertex[2] > 0) return ramp(point, vertex, 2);
  const double s = std::abs(1 - point[2]) < 1e-14 ? 1e-14 : (1 - point[2]) / 2;
  return Factor{s + (vertex[0] * point[0]), {vertex[0], 0, -0.5}} *
         Factor{s + (vertex[1] * point[1]), {0, vertex[1], -0.5}} *
         Factor{1 / (4 * s), {0, 0, 1 / (8 * s * s)}};
}

Factor mode(Shape shape, int a, const Vec3& point) {
  const Vec3& vertex = reference_cell(shape).vertices[a];
  if (is_simplex(shape)) return barycentric(point, a, dimension_of(shape));
  if (shape == Shape::prism) return barycentric(point, a % 3, 2) * ramp(point, vertex, 2);
  if (shape == Shape::pyramid) return pyramid_mode(point, vertex);
  Factor product;
  for (int axis = 0; axis < dimension_of(shape); ++axis) {
    product = product * ramp(point, vertex, axis);
  }
  return product;
}

Quadrature lumped_rule(Shape shape) {
  Quadrature rule = symmetric_rule(shape);
  const ReferenceCell& reference = reference_cell(shape);
  for (int a = 0; shape != Shape::pyramid && a < count(rule); ++a)
    rule[a].point = reference.vertices[a];
  return rule;
}

struct ShapeTables {
  Tabulation cell;
  Tabulation lumped;
  std::vector<Tabulation> sides;
};

const ShapeTables& tables_of(Shape shape) {
  static const std::vector<ShapeTables> tables = [] {
    std::vector<ShapeTables> result;
    for (const Shape each : all_shapes) {
      result.push_back(
          {tabulate(each, symmetric_rule(each)), tabulate(each, lumped_rule(each)), {}});
      for (int side = 0; side < count(reference_cell(each).sides); ++side) {
        result.back().sides.push_back(tabulate(each, symmetric_side_rule(each, side)));
      }
    }
    return result;
  }();
  return tables[static_cast<int>(shape)];
}

}  // namespace

VertexModes vertex_modes(Shape shape, const Vec3& point) {
  VertexModes modes;
  for (int a = 0; a < vertex_count(shape); ++a) {
    const Factor factor = mode(shape, a, point);
    modes.value[a] = factor.value;
    modes.gradient[a] = factor.gradient;
  }
  return modes;
}

Tabulation tabulate(Shape shape, const Quadrature& rule) {
  Tabulation table;
  for (const auto& [point, weight] : rule) {
    table.weights.push_back(weight);
    table.modes.push_back(vertex_modes(shape, point));
  }
  return table;
}

const Tabulation& cell_table(Shape shape) { return tables_of(shape).cell; }

const Tabulation& lumped_table(Shape shape) { return tables_of(shape).lumped; }

const Tabulation& side_table(Shape shape, int side) { return tables_of(shape).sides[side]; }

}  // namespace rotini
