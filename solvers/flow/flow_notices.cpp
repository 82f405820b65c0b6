#include "solvers/flow/flow_notices.hpp"

#include <algorithm>

namespace rotini {

std::vector<std::string> flow_notices(const FlowDomain& domain, const FlowSettings& settings,
                                      const FlowSystem& system) {
  std::vector<std::string> notices;
  if (domain.high_order) {
    const bool is_assembled = chosen_form(domain, settings) == TangentForm::assembled;
    notices.push_back(fmt::format("order {} runs with the {} tangent.", domain.lattice.order(),
                                  is_assembled ? "assembled" : "matrix-free"));
  }
  if (domain.lattice.order() > 1 && domain.has_bent_slip_wall() &&
      !domain.space.comm().any(!domain.lattice.mesh().curves.empty())) {
    notices.emplace_back(
        "a slip wall bends from facet to facet, and above order 1 each of its edges drags. Mesh "
        "it with curved cells, as with 'gmsh -order 3'.");
  }
  if (system.pressure_level().is_enclosed()) {
    notices.push_back(fmt::format("no boundary fixes the pressure, so its mean stays {}.",
                                  settings.initial.pressure ? "as it starts" : "zero"));
  }
  if (system.mesh_imbalance() > 0) {
    notices.push_back(fmt::format(
        "the boundary velocities balance, but their values at the nodes miss by {:.0f}% of the "
        "flow. That is spread over the volume: refine the mesh at the inlets and outlets.",
        100 * system.mesh_imbalance()));
  }
  const std::optional<BoundaryCondition>& fallback = settings.boundaries.fallback;
  const auto is_fallback = [&](const BoundaryCondition& condition) {
    return condition.boundary.name == fallback->boundary.name;
  };
  if (fallback && std::ranges::none_of(domain.conditions, is_fallback)) {
    notices.push_back(fallback->boundary.origin.place + ": no face is left for it to cover.");
  }
  return notices;
}

}  // namespace rotini
