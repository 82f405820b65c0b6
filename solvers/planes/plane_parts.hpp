#pragma once

#include "solvers/framework/part.hpp"
#include "solvers/planes/plane_boundary.hpp"
#include "solvers/settings/flow_settings.hpp"

namespace rotini {

/// A `PlaneDomain` with its boundary, which all its parts share.
struct BoundedPlanes : PlaneDomain {
  using PlaneDomain::PlaneDomain;
  PlaneBoundary boundary{*this};
};

// The arguments must outlive the parts.

PartMaker plane_flow_part(BoundedPlanes& domain, const FlowSettings& settings);
PartMaker plane_scalar_part(const BoundedPlanes& domain, const ScalarSettings& scalar);

}  // namespace rotini
