#include "solvers/darcy/darcy_data.hpp"

namespace rotini {
namespace {

double mean_of(const Formula& formula, const Grid& grid, const Grid::Place& place,
               const Quadrature& rule) {
  if (formula.is_constant()) return formula({}, 0);
  double mean = 0;
  for (const auto& [point, weight] : rule) mean += weight * formula(grid.position(place, point), 0);
  return mean;
}

/// Spreads a small mismatch over the volume, and refuses a large one.
void balance(const PorousMedium& medium, bool is_exact, const Origin& origin, DarcyData& data) {
  std::array<double, 2> flows{};  // in and out
  const auto add = [&](double flow) { flows[flow > 0 ? 0 : 1] += std::abs(flow); };
  std::ranges::for_each(data.sources, add);
  for (int side = 0; side < medium.grid().sides(); ++side) {
    for (const double flux : data.on_boundary[side]) add(-flux * medium.grid().face_area(side / 2));
  }
  medium.comm().sum_in_place(flows);
  const double net = flows[0] - flows[1];
  const double gross = std::max(flows[0], flows[1]);
  if (std::abs(net) > (is_exact ? 1e-5 : 1e-2) * gross) {
    throw input_error(
        origin,
        "no boundary has a pressure, so the sources, wells and fluxes must balance, but "
        "{:.6g} flows in and {:.6g} out. Balance them, or give a boundary a pressure.",
        flows[0], flows[1]);
  }
  for (double& source : data.sources) source -= net / static_cast<double>(medium.grid().cells());
  if (std::abs(net) <= 1e-6 * gross) return;
  data.notices.push_back(fmt::format(
      "{}: on this grid {:.6g} flows in and {:.6g} out. The difference is spread over the volume.",
      origin.place, flows[0], flows[1]));
}

}  // namespace

Quadrature unit_rule(int dimension, int points, std::optional<int> side) {
  Quadrature rule{{{}, 1}};
  for (int d = 0; d < dimension; ++d) {
    const Quadrature line = side && *side / 2 == d
                                ? Quadrature{{{*side % 2 == 0 ? -1.0 : 1.0, 0, 0}, 2}}
                                : gauss_jacobi(points, 0);
    for (QuadraturePoint each : std::exchange(rule, {})) {
      for (const auto& [point, weight] : line) {
        each.point[d] = (1 + point[0]) / 2;
        rule.push_back({each.point, each.weight * weight / 2});
      }
    }
  }
  return rule;
}

std::vector<Grid::Place> cells_of(const Grid& grid, const Well& well) {
  constexpr double nearness = 1e-6;  // of a cell
  const Grid::Place low = grid.place_of(well.position, -nearness);
  const Grid::Place high = grid.place_of(well.position, nearness);
  Grid::Place size{1, 1, 1};
  for (int d = 0; d < grid.dimension; ++d) {
    size[d] += high[d] - low[d];
    if (std::abs(well.position[d] - grid.position(low)[d]) <=
        (0.5 + 2 * nearness) * grid.spacing[d])
      continue;
    throw input_error(well.origin,
                      "the well '{}' at {} is outside the box, which spans {} to {}. Move it in.",
                      well.name, format_point(well.position, grid.dimension),
                      format_point(grid.min, grid.dimension),
                      format_point(grid.position(grid.size, {}), grid.dimension));
  }
  std::vector<Grid::Place> cells;
  for (GlobalIndex k = 0; k < Grid::count_of(size); ++k) {
    const Grid::Place step = Grid::place_in(size, k);
    cells.push_back({low[0] + step[0], low[1] + step[1], low[2] + step[2]});
  }
  return cells;
}

DarcyData::DarcyData(const PorousMedium& medium, const std::array<DarcyCondition, 6>& conditions,
                     const Formula& source, std::span<const Well> wells, const Origin& origin)
    : sources(medium.cells()) {
  const Grid& grid = medium.grid();
  std::array<double, 2> pressures{};  // their sum and their number
  bool is_exact = source.is_constant();
  medium.comm().agree([&] {
    const Quadrature inside = unit_rule(grid.dimension, 2);
    for (LocalIndex cell = 0; cell < medium.cells(); ++cell)
      sources[cell] = grid.cell_volume() * mean_of(source, grid, medium.place(cell), inside);
    for (int side = 0; side < grid.sides(); ++side) {
      const DarcyCondition& condition = conditions[side];
      closed[side] = !condition.holds_pressure;
      is_exact = is_exact && condition.value.is_constant();
      on_boundary[side].resize(medium.cells());
      const Quadrature rule = unit_rule(grid.dimension, 2, side);
      for (LocalIndex cell = 0; cell < medium.cells(); ++cell) {
        if (!grid.is_on_boundary(medium.place(cell), side)) continue;
        on_boundary[side][cell] = mean_of(condition.value, grid, medium.place(cell), rule);
        if (!closed[side]) pressures = {pressures[0] + on_boundary[side][cell], pressures[1] + 1};
      }
    }
  });
  for (const Well& well : wells) {
    const std::vector<Grid::Place> places = cells_of(grid, well);
    for (const Grid::Place& place : places) {
      if (const auto cell = medium.cell_at(place)) sources[*cell] += well.rate / count(places);
    }
  }
  medium.comm().sum_in_place(pressures);
  if (pressures[1] == 0) balance(medium, is_exact, origin, *this);
  level = pressures[1] > 0 ? pressures[0] / pressures[1] : 0;
}

}  // namespace rotini
