#pragma once

#include "solvers/flow/conditions/flow_domain.hpp"

namespace rotini {

/// The bytes that this rank will hold while it solves. Collective.
double flow_memory(const FlowDomain& domain, const FlowSettings& settings);

}  // namespace rotini
