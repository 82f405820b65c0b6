#pragma once

#include "solvers/flow/conditions/flow_domain.hpp"
#include "solvers/framework/part.hpp"

namespace rotini {

/// The model of `ProblemSettings::rans`. It comes after the flow and before the scalars, and
/// publishes their eddy viscosity and diffusivities. The arguments must outlive the part.
PartMaker turbulence_part(const FlowDomain& domain, const FlowSettings& settings);

}  // namespace rotini
