#pragma once

#include "solvers/flow/flow_system.hpp"

namespace rotini {

/// What the user should know of how a flow's input was taken. Collective.
std::vector<std::string> flow_notices(const FlowDomain& domain, const FlowSettings& settings,
                                      const FlowSystem& system);

}  // namespace rotini
