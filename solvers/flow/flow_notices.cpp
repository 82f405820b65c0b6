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
  if (const int closed = system.pressure_level().closed_parts(); closed > 0) {
    const double datum = domain.datum.value();
    const std::string level = settings.initial.pressure ? "as it starts"
                              : datum == 0              ? "zero"
                                                        : fmt::format("{:.8g}", datum);
    notices.push_back(
        domain.parts.size() == 1
            ? fmt::format("no boundary fixes the pressure, so its mean stays {}.", level)
            : fmt::format("no boundary fixes the pressure in {} of the mesh's {} parts, so its "
                          "mean in each stays {}.",
                          closed, domain.parts.size(), level));
  }
  if (domain.space.comm().any(domain.constraints.has_inlet_layers())) {
    notices.emplace_back(
        "an inlet's velocity jumps to a wall's across thin cells. So it gets the boundary layer "
        "that the length of one cell would grow, and the rest of it keeps the flow rate.");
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
