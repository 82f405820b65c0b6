#pragma once

#include <cstdint>

#include "phasta_core/mesh/mesh.hpp"
#include "phasta_core/parallel/communicator.hpp"

namespace rotini {

/// A hash of the cells and of the numbers and positions of their vertices. The partition, the order
/// of the cells and the groups do not enter it. Checkpoints hold it, so it must never change.
/// Collective.
std::uint64_t fingerprint(const Communicator& comm, const Mesh& mesh);

/// A number for a cell that does not depend on the partition: a hash of its vertices' numbers, in
/// their order. It is not negative.
GlobalIndex cell_key(const Mesh& mesh, LocalIndex cell);

}  // namespace rotini
