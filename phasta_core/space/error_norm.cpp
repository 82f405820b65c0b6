#include "phasta_core/space/error_norm.hpp"

#include "phasta_core/basis/cell_map.hpp"

namespace rotini {
namespace {

/// Calls `visit(weight, computed, exact)` at each point of a rule well above the basis's order.
void for_each_in_mesh(const Space& space, const FieldView& field, const PointFunction& exact,
                      bool in_fluid_only, const ErrorVisitor& visit) {
  const Lattice& lattice = space.lattice();
  const Mesh& mesh = lattice.mesh();
  std::map<Shape, Quadrature> rules;
  for (const Shape shape : all_shapes)
    rules[shape] = collapsed_rule(shape, lattice.order() + (lattice.degree().bubbles ? 3 : 2));
  ModeTables tables([&](Shape shape) { return points_of(rules[shape]); });
  space.comm().agree([&] {
    std::vector<Vec3> values;
    for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell) {
      if (in_fluid_only && mesh.region_of(cell).is_solid) continue;
      const Shape shape = mesh.cells[cell].shape;
      values.clear();
      for (const LocalIndex node : space.nodes_of(cell)) values.push_back(field[node]);
      const std::vector<Vec3> coefficients = lattice.element(cell).to_coefficients() * values;
      const CellMap map = space.cell_map(cell);
      const auto& of_map = tables(shape, map.degree());
      const auto& of_field = tables(shape, lattice.degree());
      for (int q = 0; const QuadraturePoint& point : rules[shape]) {
        const auto [position, jacobian] = map(of_map[q]);
        Vec3 value;
        for (int a = 0; a < count(values); ++a) value += of_field[q].values[a] * coefficients[a];
        visit(point.weight * determinant(jacobian) * space.measure_at(position), value,
              exact(position));
        ++q;
      }
    }
  });
}

/// The same along z too, if the space has planes.
void for_each_in_space(const Space& space, const FieldView& field, const PointFunction& exact,
                       bool in_fluid_only, const ErrorVisitor& visit) {
  const Planes* const planes = space.planes();
  if (planes == nullptr) return for_each_in_mesh(space, field, exact, in_fluid_only, visit);
  const int points = planes->settings().is_implied ? 1 : (3 * planes->size() / 2) + 5;
  for (const Planes::Point& at : planes->rule(points)) {
    const std::vector<double> slice = planes->to_points({&at, 1})(field.table, field.width);
    for_each_in_mesh(
        space, {slice, field.width, field.first, field.components},
        [&](const Vec3& x) { return exact({x[0], x[1], at.z}); }, in_fluid_only,
        [&](double weight, const Vec3& value, const Vec3& truth) {
          visit(weight * at.weight / planes->length(), value, truth);
        });
  }
}

}  // namespace

double relative_error(const Space& space, const FieldView& field, const PointFunction& exact,
                      Mean mean, bool in_fluid_only) {
  return relative_error(
      space.comm(),
      [&](const ErrorVisitor& visit) {
        for_each_in_space(space, field, exact, in_fluid_only, visit);
      },
      mean);
}

double relative_error(const Communicator& comm,
                      const std::function<void(const ErrorVisitor&)>& for_each_point, Mean mean) {
  Vec3 computed_mean;
  Vec3 exact_mean;
  double volume = 0;
  if (mean == Mean::remove) {
    for_each_point([&](double weight, const Vec3& value, const Vec3& truth) {
      volume += weight;
      computed_mean += weight * value;
      exact_mean += weight * truth;
    });
    volume = comm.sum(volume);
    for (Vec3* sum : {&computed_mean, &exact_mean}) {
      comm.sum_in_place(*sum);
      *sum = *sum / volume;
    }
  }
  double error = 0;
  double size = 0;
  for_each_point([&](double weight, const Vec3& value, const Vec3& truth) {
    const Vec3 expected = truth - exact_mean;
    const Vec3 difference = value - computed_mean - expected;
    error += weight * dot(difference, difference);
    size += weight * dot(expected, expected);
  });
  error = comm.sum(error);
  size = comm.sum(size);
  // A constant less its mean is zero only to round-off.
  const bool exact_is_zero = size <= 1e-20 * volume * dot(exact_mean, exact_mean);
  return std::sqrt(exact_is_zero ? error : error / size);
}

}  // namespace rotini
