#pragma once

#include <vector>

#include "phasta_core/mesh/mesh.hpp"
#include "phasta_core/parallel/communicator.hpp"

namespace rotini {

/// Parts the cells on the two sides of some inner faces, by giving them vertices of their own.
///
/// A vertex gets a copy for each further set of its cells that those faces cut off, so one on the
/// slit's free edge stays whole. The copies are numbered after all other vertices, in an order that
/// does not depend on the partition. `sides` has this rank's sides of the faces, and the caller
/// makes them boundary faces. Collective.
void slit(const Communicator& comm, Mesh& mesh, const std::vector<CellSide>& sides);

}  // namespace rotini
