#pragma once

#include <vector>

#include "solvers/flow/pressure_level.hpp"

namespace rotini {

// Both give velocity and pressure at the owned nodes, before the boundary conditions, and are
// collective.

/// With the hydrostatic pressure, at the level of the open boundaries. That can exceed the flow's
/// own by many orders, and would otherwise swamp the residual to which the tolerance is relative.
std::vector<double> state_at_rest(const FlowDomain& domain, const FluidSettings& fluid,
                                  const PressureLevel& level);

/// The same, but for what the user's formulas give.
std::vector<double> initial_state(const FlowDomain& domain, const FlowSettings& settings,
                                  const PressureLevel& level);

}  // namespace rotini
