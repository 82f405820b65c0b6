#include "bc/scalar_conditions.hpp"

namespace rotini {

std::vector<ScalarCondition> assign_scalar_conditions(const Mesh& mesh,
                                                      const ScalarBoundarySettings& settings,
                                                      const PatchConditions& of_flow) {
  if (!settings.of_patches.empty()) return settings.of_patches;
  std::vector<ScalarCondition> conditions;
  for (int patch = 0; patch < count(of_flow); ++patch) {
    const bool is_inside =
        of_flow[patch].is<Periodic>() || mesh.patches[patch].kind != Patch::Kind::outer;
    conditions.push_back(is_inside ? ScalarCondition{} : settings.fallback);
  }
  std::vector<const BoundaryName*> named_by(conditions.size());
  for (const auto& [boundary, condition] : settings.named) {
    for (const int patch : patches_of(mesh, boundary)) {
      if (of_flow[patch].is<Periodic>()) {
        throw input_error(boundary.origin,
                          "'{}' is periodic, and so is every scalar there. Remove this condition.",
                          boundary.name);
      }
      if (mesh.patches[patch].kind == Patch::Kind::section) {
        throw input_error(boundary.origin,
                          "the fluid passes through '{}', inside the mesh. Make it a thin wall "
                          "with type = \"wall\", or remove this condition.",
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
    if (of_flow[patch].is_far_field() && conditions[patch].value)
      conditions[patch] = {.mixes_inflow = true, .entering = conditions[patch].value};
    conditions[patch].is_sealed = of_flow[patch].is<FreeSurface>() && !conditions[patch].value;
  }
  return conditions;
}

}  // namespace rotini
