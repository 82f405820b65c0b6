#include "solvers/flow/conditions/steady_start.hpp"

#include <algorithm>

namespace rotini {
namespace {

/// The highest speed on the boundary, or zero if the fluid moves anywhere else. Collective.
double driving_speed(const FlowDomain& domain, std::span<const double> state) {
  std::vector<double> room;
  const std::span<const double> values = domain.values_of(state, room);
  std::vector<double> free(values.begin(), values.end());
  domain.constraints.project(free, domain.width());
  const auto highest_speed = [&](std::span<const double> table) {
    double speed = 0;
    for (LocalIndex node = 0; node < domain.space.owned_nodes(); ++node)
      speed = std::max(speed, norm(load_vector(table, node, domain.width(), domain.dimension())));
    return domain.space.comm().max(speed);
  };
  const double speed = highest_speed(values);
  return highest_speed(free) < 1e-9 * speed ? speed : 0;
}

}  // namespace

double wall_extent(const FlowDomain& domain) {
  const auto extent = [&](bool of_walls) {
    BoundingBox box;
    for (const FaceShare& share : domain.shares) {
      if (!of_walls || domain.conditions[share.patch].is_wall())
        box.add(domain.space.position(share.node));
    }
    return domain.space.comm().enclose(box).diagonal();
  };
  const double of_walls = extent(true);
  return std::isfinite(of_walls) && of_walls > 0 ? of_walls : extent(false);
}

int start_impulsively(ImplicitSystem& flow, const FlowDomain& domain, std::span<double> state) {
  const double shift = driving_speed(domain, state) / wall_extent(domain);
  if (shift == 0 || !std::isfinite(shift)) return 0;
  std::vector<double> rate(state.size());
  const auto for_velocities = [&](const auto& visit) {
    flow.layout().for_each(state.size(), visit, [](std::size_t) {});
  };
  for_velocities([&](std::size_t i) { rate[i] = shift * state[i]; });
  flow.evaluate({.step = 1 / shift, .shift = shift, .state = state, .rate = rate},
                {.new_reference = true, .tangent = Tangent::picard});
  std::vector<double> change(state.size());
  const LinearOutcome outcome = flow.solve(change, {1e-4});
  // The step's pressure is that of the impulse, and would be a bad guess.
  if (outcome.reduction < 0.1) for_velocities([&](std::size_t i) { state[i] += change[i]; });
  return outcome.iterations;
}

}  // namespace rotini
