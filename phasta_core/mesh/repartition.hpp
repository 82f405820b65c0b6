#pragma once

#include <span>
#include <vector>

#include "phasta_core/mesh/mesh.hpp"
#include "phasta_core/parallel/communicator.hpp"

namespace rotini {

/// A new rank for each cell of a mesh that is spread over the ranks, which shares out the given
/// work evenly. Repeatable. Each rank joins its cells into clusters, and METIS cuts the graph of
/// those on the root, so no rank holds the whole mesh. Collective.
std::vector<int> repartition(const Communicator& comm, const Mesh& mesh,
                             std::span<const double> work_of_cell);

}  // namespace rotini
