#pragma once

#include "solvers/discretization/domain.hpp"

namespace rotini {

/// The distance from each node to the nearest point on the faces of some patches, or on their
/// periodic images. It is infinite if there are none. Each rank gets a copy of all those faces, and
/// searches a tree of boxes round them. Collective.
std::vector<double> wall_distances(const Domain& domain,
                                   const std::function<bool(int patch)>& is_wall);

}  // namespace rotini
