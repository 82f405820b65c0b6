#pragma once

#include <span>

#include "bc/conditions.hpp"
#include "phasta_core/space/boundary_geometry.hpp"
#include "solvers/settings/problem_settings.hpp"

namespace rotini {

/// Sets `BoundaryCondition::turning` on the walls that turn with a rotating zone. The settings must
/// outlive the conditions.
void turn_walls(const Mesh& mesh, const ProblemSettings& settings, PatchConditions& conditions);

/// Throws an input error unless each rotating zone could really turn where it is: its edge is round
/// its axis, as is any wall in it that stands still, and no blade reaches out of it. Collective.
void check_rotating_zones(const Space& space, std::span<const FaceShare> shares,
                          const PatchConditions& conditions, const ProblemSettings& settings);

}  // namespace rotini
