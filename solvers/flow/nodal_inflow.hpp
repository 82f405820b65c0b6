#pragma once

#include "solvers/flow/flow_domain.hpp"
#include "solvers/flow/inflow_check.hpp"

namespace rotini {

/// What the constraints give at the nodes. Asking for flows sets them to that time. The domain must
/// outlive the result.
InflowData nodal_inflow(FlowDomain& domain);

}  // namespace rotini
