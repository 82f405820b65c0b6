#pragma once

#include "bc/conditions.hpp"

namespace rotini {

/// For cylindrical coordinates. Throws an input error unless the mesh has no negative radius, and
/// its faces on the axis are just those of the type "axis". Collective.
void check_axis(const Communicator& comm, const Mesh& mesh, const PatchConditions& conditions,
                const Origin& origin);

}  // namespace rotini
