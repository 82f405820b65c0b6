#include "solvers/himod/wall_lifting.hpp"

#include <algorithm>

namespace rotini {
namespace {

/// What `Crossing::condition` is to be at a point of a wall.
double wall_datum(const ChannelProblem& problem, const SectionSpace& space,
                  const SectionShape& shape, int wall, const Vec3& x, double time) {
  const ScalarCondition& condition = problem.condition(wall);
  if (condition.value) return (*condition.value)(x, time);
  const int d = wall / 2;
  const double highest = space.basis.wavenumbers[d].back() / space.basis.crossings[d].width;
  const double conductance =
      (problem.diffusivity(x, time) / shape.width[d]) + std::max(condition.robin(x, time), 0.0);
  const bool is_resolved = problem.diffusion_rules(highest * highest * (1 + space.biot(wall)));
  return is_resolved && conductance > 0 ? condition.flux(x, time) / conductance : 0;
}

/// Adds a series of orthonormal Legendre polynomials to values at the points.
void add_series(const Planes& points, std::span<const double> series, std::span<double> values) {
  for (int degree = 0; degree < count(series); ++degree) {
    for (int k = 0; k < count(values); ++k) {
      values[k] += series[degree] * std::sqrt((2 * degree) + 1) *
                   jacobi(degree, 0, 0, (2 * points[k].z) - 1);
    }
  }
}

/// Leaves only so many terms of data that the points do not resolve. The lifting would take their
/// jumps right across the section, where the modes could not undo them.
void smooth_if_rough(const Planes& points, int terms, std::span<double> values) {
  const std::vector<double> series = points.to_modes()(values, 1);
  const auto size = [](double each) { return std::abs(each); };
  const double tail = size(std::ranges::max(std::span(series).last(4), {}, size));
  if (tail <= 1e-4 * size(std::ranges::max(series, {}, size))) return;
  std::ranges::fill(values, 0);
  add_series(points, std::span(series).first(terms), values);
}

/// Adds the polynomial of so many terms that has the least norm and these values at the ends.
void shift_ends(const Planes& points, int terms, const std::array<double, 2>& shifts,
                std::span<double> values) {
  if (shifts == std::array<double, 2>{}) return;
  // The even degrees give the mean of the two, and the odd ones the rest.
  std::array<double, 2> sums{};
  for (int degree = 0; degree < terms; ++degree) sums[degree % 2] += (2 * degree) + 1;
  std::vector<double> series(terms);
  for (int degree = 0; degree < terms; ++degree) {
    const double part = (shifts[1] + (degree % 2 == 0 ? shifts[0] : -shifts[0])) / 2;
    series[degree] = part * std::sqrt((2 * degree) + 1) / sums[degree % 2];
  }
  add_series(points, series, values);
}

/// At the `wall_points`.
void set_wall_data(const ChannelProblem& problem, const SectionSpace& space,
                   const SectionShape& shape, int wall, double time, std::span<double> data) {
  const Planes& points = space.wall_points;
  for (int k = 0; k < points.size(); ++k)
    data[k] =
        wall_datum(problem, space, shape, wall, wall_position(shape, wall, points[k].z), time);
  if (space.crossings() == 1) return;
  const int along = 1 - (wall / 2);
  const int terms = std::clamp(count(space.basis.wavenumbers[along]) + 1, 4, points.size());
  const std::array corners{data.front(), data.back()};
  smooth_if_rough(points, terms, data);
  std::array<double, 2> shifts{};
  for (int side = 0; side < 2; ++side) {
    const std::optional<Formula>& other = problem.condition((2 * along) + side).value;
    if (!other || !problem.condition(wall).value) continue;
    const double mean = (corners[side] + (*other)(wall_position(shape, wall, side), time)) / 2;
    shifts[side] = mean - (side == 0 ? data.front() : data.back());
  }
  shift_ends(points, terms, shifts, data);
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
    set_wall_data(problem, space, shape, wall, time, own);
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
