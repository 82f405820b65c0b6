#pragma once

#include "phasta_core/space/field.hpp"
#include "solvers/discretization/outputs.hpp"
#include "solvers/flow/conditions/flow_domain.hpp"

/// Set-ups of a flow whose answer is not the one that their owner expects. All are collective.
namespace rotini {

/// A flow at one time. The table is laid out as a state's values.
struct FlowSnapshot {
  const FlowDomain* domain = nullptr;
  const FlowSettings* settings = nullptr;
  double time = 0;
  std::span<const double> values;

  [[nodiscard]] FieldView velocity() const {
    return {values, domain->width(), 0, domain->dimension()};
  }
};

/// Outlets with one pressure all over, where the hydrostatic pressure is not the same all over.
std::vector<Warning> outlets_under_gravity(const Domain& domain, const FlowSettings& settings);

/// What the boundary data show, in any state that meets them: flow that an inlet loses to its rim,
/// and a Reynolds number far beyond laminar.
std::vector<Warning> warnings_of_data(const FlowSnapshot& flow);

/// The warnings of the data, and what only a solution shows: backflow stabilization on a net
/// inflow, and boundary layers that the mesh does not resolve.
std::vector<Warning> warnings_of_solution(const FlowSnapshot& flow);

}  // namespace rotini
