#pragma once

#include "solvers/discretization/outputs.hpp"
#include "solvers/turbulence/turbulence_domain.hpp"

/// The height of the first nodes in wall units, by the law of the wall. Calls are collective.
namespace rotini {

/// Adds NAME.y_plus and NAME.y_plus_max for each wall.
void add_wall_spacings(const TurbulenceDomain& domain, const FieldView& velocity,
                       std::vector<NamedValue>& columns);

/// For the walls that have no layers of cells, and once the flow is solved for those on which that
/// height does not suit their treatment.
std::vector<Warning> wall_spacing_warnings(const TurbulenceDomain& domain,
                                           const FieldView& velocity, bool is_solved);

}  // namespace rotini
