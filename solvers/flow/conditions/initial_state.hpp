#pragma once

#include <vector>

#include "solvers/flow/conditions/pressure_level.hpp"

namespace rotini {

/// A fluid at rest at the owned nodes, with the hydrostatic pressure at the level of the open
/// boundaries. That can exceed the flow's own by many orders, and would otherwise swamp the
/// residual to which the tolerance is relative. Collective.
std::vector<double> state_at_rest(const FlowDomain& domain, const FluidSettings& fluid,
                                  const PressureLevel& level);

/// Gives every node the mean free stream of the far fields, if there are any. Collective.
void fill_with_free_stream(const FlowDomain& domain, double time, std::span<double> values);

}  // namespace rotini
