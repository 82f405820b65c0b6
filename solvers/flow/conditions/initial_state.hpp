#pragma once

#include <vector>

#include "solvers/flow/conditions/pressure_level.hpp"

namespace rotini {

/// A fluid at rest at the owned nodes, with the hydrostatic pressure at the level of the open
/// boundaries. That can exceed the flow's own by many orders, and would otherwise swamp the
/// residual to which the tolerance is relative. Collective.
std::vector<double> state_at_rest(const FlowDomain& domain, const FluidSettings& fluid,
                                  const PressureLevel& level);

}  // namespace rotini
