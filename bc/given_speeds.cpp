#include "bc/given_speeds.hpp"

#include <algorithm>

namespace rotini {
namespace {

enum SpeedSum : std::uint8_t { of_one, of_speed, of_normal_speed, speed_sums };

/// The integrals of those over each patch. Collective.
std::vector<double> integrals_at(double time, const Space& space, const PatchConditions& conditions,
                                 std::span<const FaceShare> shares) {
  std::vector<double> sums(flat(count(conditions), speed_sums));
  space.comm().agree([&] {
    for (const FaceShare& share : shares) {
      const BoundaryCondition& condition = conditions[share.patch];
      const Vec3 x = space.position(share.node);
      const VectorFormula* const formula = condition.velocity_formula();
      const Vec3 velocity = formula != nullptr             ? (*formula)(x, time)
                            : condition.turning != nullptr ? condition.turning->velocity_at(x)
                                                           : Vec3{};
      sums[flat(share.patch, speed_sums, of_one)] += share.area;
      sums[flat(share.patch, speed_sums, of_speed)] += share.area * norm(velocity);
      sums[flat(share.patch, speed_sums, of_normal_speed)] += std::abs(dot(velocity, share.normal));
    }
  });
  space.comm().sum_in_place(sums);
  const auto is_flow_rate = [](const BoundaryCondition& each) { return each.is<FlowRate>(); };
  for (const std::vector<int>& patches : patches_by_table(conditions, is_flow_rate)) {
    double whole = 0;
    for (const int patch : patches) whole += sums[flat(patch, speed_sums, of_one)];
    const double mean = std::abs(conditions[patches[0]].as<FlowRate>()->flow_rate(time)) / whole;
    for (const int patch : patches)
      sums[flat(patch, speed_sums, of_speed)] = mean * sums[flat(patch, speed_sums, of_one)];
  }
  return sums;
}

}  // namespace

std::vector<GivenSpeed> given_speeds(const Space& space, const PatchConditions& conditions,
                                     std::span<const FaceShare> shares, double start, double end) {
  constexpr int intervals = 13;  // which few periods divide
  constexpr double least_crossing = 0.02;
  std::vector<GivenSpeed> speeds;
  for (const BoundaryCondition& each : conditions)
    speeds.push_back({.is_crossed = each.is<FlowRate, Outflow, GivenTraction, Frame>()});
  for (int k = 0; k <= (end > start ? intervals : 0); ++k) {
    const std::vector<double> sums =
        integrals_at(start + (k * (end - start) / intervals), space, conditions, shares);
    for (int patch = 0; patch < count(speeds); ++patch) {
      const double* const row = &sums[flat(patch, speed_sums)];
      if (row[of_one] > 0)
        speeds[patch].mean = std::max(speeds[patch].mean, row[of_speed] / row[of_one]);
      if (conditions[patch].is<GivenVelocity>() &&
          row[of_normal_speed] > least_crossing * row[of_speed])
        speeds[patch].is_crossed = true;
    }
  }
  return speeds;
}

}  // namespace rotini
