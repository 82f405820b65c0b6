#pragma once

#include <vector>

#include "phasta_core/mesh/mesh.hpp"
#include "phasta_core/parallel/communicator.hpp"

namespace rotini {

/// In proportion to the matrix entries that a cell brings.
constexpr int relative_cost(Shape shape) {
  return std::array{2, 5, 1, 9, 4, 2}[static_cast<int>(shape)];
}

/// The part of each cell, from METIS on the graph of cells that share a face. Repeatable.
/// A part may be empty. Fluid and solid cells are each shared evenly, as the work on the two is
/// done in turn.
std::vector<int> partition_cells(const Mesh& mesh, int parts);

/// Cuts the root's mesh into one part a rank, and returns this rank's. Other ranks pass an empty
/// mesh. Cells are not shared; vertices on the cuts are. The root may say where to cut.
/// Collective.
Mesh distribute(const Communicator& comm, Mesh whole, std::vector<int> part_of_cell = {});

/// Those of the whole mesh. Collective.
GlobalIndex count_vertices(const Communicator& comm, const Mesh& mesh);

}  // namespace rotini
