#pragma once

#include <vector>

#include "solvers/flow/pressure_level.hpp"

namespace rotini {

/// The initial velocity and pressure at the owned nodes, before the boundary conditions.
///
/// Unless the user gives one, the pressure is that of the fluid at rest, at the level of the open
/// boundaries. Atmospheric or hydrostatic pressure can exceed the flow's own by many orders, and
/// would otherwise swamp the first residual, to which the tolerance is relative. Collective.
std::vector<double> initial_state(const FlowDomain& domain, const FlowSettings& settings,
                                  const PressureLevel& level);

}  // namespace rotini
