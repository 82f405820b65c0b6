#pragma once

#include "solvers/flow/conditions/flow_domain.hpp"
#include "solvers/framework/part.hpp"

namespace rotini {

/// The flow on the cells of a mesh, of any order and element. The arguments must outlive the part.
PartMaker mesh_flow_part(FlowDomain& domain, const FlowSettings& settings);

}  // namespace rotini
