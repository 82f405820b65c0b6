#pragma once

#include <span>

#include "solvers/flow/conditions/flow_domain.hpp"
#include "time_integration/implicit_system.hpp"

namespace rotini {

/// The diagonal of the box round the walls, or round all boundaries if none is a wall. Collective.
double wall_extent(const FlowDomain& domain);

/// If a state is at rest but for its boundary values, sets the fluid in motion by one linear step
/// of backward Euler, as long as the flow takes to pass the walls. That gives a potential flow with
/// boundary layers of about the right thickness, or a Stokes flow where viscosity rules. Returns
/// the linear iterations. Collective.
int start_impulsively(ImplicitSystem& flow, const FlowDomain& domain, std::span<double> state);

}  // namespace rotini
