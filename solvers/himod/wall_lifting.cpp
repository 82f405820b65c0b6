#include "solvers/himod/wall_lifting.hpp"

#include <algorithm>

namespace rotini {
namespace {

/// What `Crossing::condition` is to be at one point of a wall.
double wall_datum(const ChannelProblem& problem, const SectionSpace& space,
                  const SectionShape& shape, int wall, int point, double time) {
  const Vec3 x = wall_position(shape, wall, space.wall_points[point].z);
  const ScalarCondition& condition = problem.condition(wall);
  if (condition.value) {
    const double own = (*condition.value)(x, time);
    const bool is_corner = space.crossings() == 2 && point % (space.wall_points.size() - 1) == 0;
    const auto& other = problem.condition((wall < 2 ? 2 : 0) + (point > 0 ? 1 : 0)).value;
    return is_corner && other ? (own + (*other)(x, time)) / 2 : own;
  }
  const int d = wall / 2;
  const double highest = space.basis.wavenumbers[d].back() / space.basis.crossings[d].width;
  const double conductance =
      (problem.diffusivity(x, time) / shape.width[d]) + std::max(condition.robin(x, time), 0.0);
  const bool is_resolved = problem.diffusion_rules(highest * highest * (1 + space.biot(wall)));
  return is_resolved && conductance > 0 ? condition.flux(x, time) / conductance : 0;
}

}  // namespace

void lift_wall_data(const ChannelProblem& problem, const SectionSpace& space,
                    const SectionShape& shape, double time, std::span<double> row) {
  const int points = space.wall_points.size();
  std::ranges::fill(row.subspan(space.modes()), 0);
  // Each wall adds what those before it have left. The values come last, so they are met exactly.
  std::vector<int> walls(space.walls());
  for (int wall = 0; wall < space.walls(); ++wall) walls[wall] = wall;
  std::ranges::stable_partition(walls, [&](int wall) { return !problem.condition(wall).value; });
  for (const int wall : walls) {
    const std::span<double> own = row.subspan(space.first_of_wall(wall), points);
    for (int k = 0; k < points; ++k) own[k] = wall_datum(problem, space, shape, wall, k, time);
    const int d = wall / 2;
    const int corner = wall % 2 * (points - 1);
    for (int side = 0; space.crossings() == 2 && side < 2; ++side) {
      const auto other = row.subspan(space.first_of_wall((2 * (1 - d)) + side), points);
      double slope = 0;
      for (int k = 0; k < points; ++k) slope += space.wall_slopes(k, corner) * other[k];
      const double met = space.basis.crossings[d].condition(wall % 2, {other[corner], slope});
      for (int k = 0; k < points; ++k) {
        own[k] -=
            met * space.basis.crossings[1 - d].wall_function(side, space.wall_points[k].z).value;
      }
    }
  }
}

}  // namespace rotini
