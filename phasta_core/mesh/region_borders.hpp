#pragma once

#include <vector>

#include "phasta_core/mesh/mesh.hpp"
#include "phasta_core/parallel/communicator.hpp"

namespace rotini {

/// The side of a cell whose neighbour there is in another region.
struct BorderFace : CellSide {
  Region beyond;
};

/// This rank's, sorted by cell and side. The neighbour may be on any rank. Collective.
std::vector<BorderFace> region_borders(const Communicator& comm, const Mesh& mesh);

}  // namespace rotini
