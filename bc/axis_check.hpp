#pragma once

#include "bc/conditions.hpp"

namespace rotini {

/// The radius up to which a point is on the axis. Collective.
double axis_tolerance(const Communicator& comm, const Mesh& mesh);

/// For cylindrical coordinates. Throws an input error unless the mesh has no negative radius, and
/// its faces on the axis are just those of the type "axis". Collective.
void check_axis(const Communicator& comm, const Mesh& mesh, const PatchConditions& conditions,
                const Origin& origin);

}  // namespace rotini
