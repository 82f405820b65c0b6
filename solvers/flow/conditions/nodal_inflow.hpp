#pragma once

#include "bc/inflow_check.hpp"
#include "solvers/flow/conditions/pressure_level.hpp"

namespace rotini {

/// What the constraints give each node at their current time, as [node][d]. Collective.
std::vector<double> imposed_velocities(const FlowDomain& domain);

/// The flows that the constraints impose at the nodes, and those of their formulas. Asking for
/// either sets the constraints to that time. The arguments must outlive the result.
InflowData nodal_inflow(FlowDomain& domain, const PressureLevel& level);

}  // namespace rotini
