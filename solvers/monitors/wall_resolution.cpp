#include "solvers/monitors/wall_resolution.hpp"

#include <algorithm>

namespace rotini {

std::string name_of(const BoundaryCondition& condition) {
  const std::string& name = condition.boundary.name;
  return name.empty() ? "the walls" : fmt::format("the boundary '{}'", name);
}

std::vector<UnresolvedWall> unresolved_walls(const Domain& domain,
                                             const std::function<bool(int patch)>& is_wanted,
                                             const std::function<LayerVerdict(LocalIndex)>& judge) {
  enum Column : std::uint8_t { area, unresolved_area, figure, width };
  const PatchConditions& conditions = domain.conditions;
  std::vector<int> first_of_table;
  for (const BoundaryCondition& each : conditions) {
    const auto is_same = [&](const BoundaryCondition& other) {
      return other.boundary.name == each.boundary.name;
    };
    first_of_table.push_back(
        static_cast<int>(std::ranges::find_if(conditions, is_same) - conditions.begin()));
  }
  std::vector<double> sums(flat(count(conditions), width));
  for (const FaceShare& share : domain.shares) {
    if (!is_wanted(share.patch)) continue;
    double* const row = &sums[flat(first_of_table[share.patch], width)];
    row[area] += share.area;
    if (const LayerVerdict verdict = judge(share.node); verdict.is_unresolved) {
      row[unresolved_area] += share.area;
      row[figure] += share.area * verdict.figure;
    }
  }
  domain.space.comm().sum_in_place(sums);
  std::vector<UnresolvedWall> walls;
  for (int patch = 0; patch < count(conditions); ++patch) {
    const double* const row = &sums[flat(patch, width)];
    if (3 * row[unresolved_area] > row[area])
      walls.push_back({&conditions[patch], row[unresolved_area] / row[area],
                       row[figure] / row[unresolved_area]});
  }
  return walls;
}

}  // namespace rotini
