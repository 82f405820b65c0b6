#include "bc/scalar_conditions.hpp"

namespace rotini {

std::vector<ScalarCondition> assign_scalar_conditions(const Mesh& mesh,
                                                      const ScalarBoundarySettings& settings,
                                                      const PatchConditions& of_flow) {
  if (!settings.of_patches.empty()) return settings.of_patches;
  std::vector<ScalarCondition> conditions;
  for (const BoundaryCondition& each : of_flow)
    conditions.push_back(each.is<Periodic>() ? ScalarCondition{} : settings.fallback);
  std::vector<const BoundaryName*> named_by(conditions.size());
  for (const auto& [boundary, condition] : settings.named) {
    for (const int patch : patches_of(mesh, boundary)) {
      if (of_flow[patch].is<Periodic>()) {
        throw input_error(boundary.origin,
                          "'{}' is periodic, and so is every scalar there. Remove this condition.",
                          boundary.name);
      }
      if (named_by[patch] != nullptr && conditions[patch] != condition)
        throw overlap_error(*named_by[patch], boundary);
      named_by[patch] = &boundary;
      conditions[patch] = condition;
    }
  }
  for (int patch = 0; patch < count(conditions); ++patch) {
    const auto* outflow = of_flow[patch].as<Outflow>();
    conditions[patch].mixes_inflow =
        outflow != nullptr && outflow->backflow > 0 && conditions[patch] == ScalarCondition{};
    conditions[patch].is_sealed = of_flow[patch].is<FreeSurface>() && !conditions[patch].value;
  }
  return conditions;
}

}  // namespace rotini
