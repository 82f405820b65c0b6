#include "solvers/darcy/darcy_measures.hpp"

#include "phasta_core/space/error_norm.hpp"

namespace rotini {
namespace {

using CellFunction = std::function<Vec3(LocalIndex cell, const Vec3& local)>;

double error_by(const PorousMedium& medium, const Quadrature& rule, const CellFunction& found,
                const PointFunction& exact, Mean mean) {
  const Grid& grid = medium.grid();
  const auto for_each_point = [&](const ErrorVisitor& visit) {
    medium.comm().agree([&] {
      for (LocalIndex cell = 0; cell < medium.cells(); ++cell) {
        for (const auto& [point, weight] : rule)
          visit(weight * grid.cell_volume(), found(cell, point),
                exact(grid.position(medium.place(cell), point)));
      }
    });
  };
  return relative_error(medium.comm(), for_each_point, mean);
}

}  // namespace

Vec3 velocity_in(const DarcyFlow& flow, LocalIndex cell, const Vec3& local) {
  Vec3 velocity;
  for (int d = 0; d < flow.medium().grid().dimension; ++d) {
    velocity[d] = ((1 - local[d]) * flow.velocities()[flat(d, 2, 0)][cell]) +
                  (local[d] * flow.velocities()[flat(d, 2, 1)][cell]);
  }
  return velocity;
}

double pressure_in(const DarcyFlow& flow, LocalIndex cell, const Vec3& local) {
  const Grid& grid = flow.medium().grid();
  const Mat3 resistance = flow.medium().resistance(cell);
  double pressure = flow.data().level + flow.pressure()[cell];
  for (int d = 0; d < grid.dimension; ++d) {
    // A face's equation takes the velocity a third of the way to it from the centre.
    Vec3 between(0.5, 0.5, 0.5);
    between[d] += (local[d] - 0.5) / 3;
    pressure -=
        (local[d] - 0.5) * grid.spacing[d] * dot(resistance[d], velocity_in(flow, cell, between));
  }
  return pressure;
}

SideSums sums_on(const DarcyFlow& flow, int side) {
  const PorousMedium& medium = flow.medium();
  Vec3 centre(0.5, 0.5, 0.5);
  centre[side / 2] = side % 2;
  std::array<double, 3> sums{};
  for (LocalIndex cell = 0; cell < medium.cells(); ++cell) {
    if (!medium.grid().is_on_boundary(medium.place(cell), side)) continue;
    sums[0] += (side % 2 == 0 ? -1 : 1) * flow.velocities()[side][cell];
    sums[1] += flow.data().closed[side] ? pressure_in(flow, cell, centre)
                                        : flow.data().on_boundary[side][cell];
    sums[2] += 1;
  }
  medium.comm().sum_in_place(sums);
  return {sums[0] * medium.grid().face_area(side / 2), sums[1] / sums[2]};
}

double well_pressure(const DarcyFlow& flow, const Well& well) {
  const std::vector<Grid::Place> places = cells_of(flow.medium().grid(), well);
  double sum = 0;
  for (const Grid::Place& place : places) {
    if (const auto cell = flow.medium().cell_at(place)) sum += flow.pressure()[*cell];
  }
  return flow.data().level + (flow.medium().comm().sum(sum) / count(places));
}

std::vector<NamedValue> errors_of(const DarcyFlow& flow, const FlowFormulas& exact) {
  const PorousMedium& medium = flow.medium();
  std::vector<NamedValue> errors;
  for (const auto& [suffix, points] : {std::pair<std::string, int>("", 3), {"_at_centres", 1}}) {
    const Quadrature rule = unit_rule(medium.grid().dimension, points);
    if (const auto& formula = exact.velocity) {
      const auto own = [&](LocalIndex cell, const Vec3& local) {
        return velocity_in(flow, cell, local);
      };
      const PointFunction truth = at_time(*formula, 0);
      errors.push_back({"velocity" + suffix, error_by(medium, rule, own, truth, Mean::keep)});
    }
    if (const auto& formula = exact.pressure) {
      const auto own = [&](LocalIndex cell, const Vec3&) {
        return Vec3(flow.data().level + flow.pressure()[cell], 0, 0);
      };
      const PointFunction truth = at_time(*formula, 0);
      errors.push_back(
          {"pressure" + suffix,
           error_by(medium, rule, own, truth, flow.is_enclosed() ? Mean::remove : Mean::keep)});
    }
  }
  return errors;
}

double effective_mobility(const PorousMedium& medium, const DarcySettings& settings,
                          const ProblemSettings& problem, int direction, Effort& effort) {
  std::array<DarcyCondition, 6> sides;
  sides[flat(direction, 2, 0)] = {true, Formula(1)};
  sides[flat(direction, 2, 1)] = {true, Formula(0)};
  DarcyFlow flow(medium, settings, problem, {medium, sides, {}, {}, settings.origin});
  flow.solve(effort);
  // The mean of the two is the flow's dissipation, whose error is the square of the iteration's.
  const double rate =
      (sums_on(flow, (2 * direction) + 1).flow_rate - sums_on(flow, 2 * direction).flow_rate) / 2;
  const Grid& grid = medium.grid();
  const double length = grid.spacing[direction] * grid.size[direction];
  return rate * length * length / (grid.cell_volume() * static_cast<double>(grid.cells()));
}

}  // namespace rotini
