#pragma once

#include "solvers/flow/conditions/flow_domain.hpp"
#include "solvers/framework/part.hpp"

namespace rotini {

/// The motion of a flow's mesh, which must be the last part. The arguments must outlive the part.
PartMaker mesh_motion_part(FlowDomain& domain, const FlowSettings& settings);

}  // namespace rotini
