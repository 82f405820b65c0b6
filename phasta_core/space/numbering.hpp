#pragma once

#include <span>
#include <vector>

#include "phasta_core/mesh/mesh.hpp"
#include "phasta_core/parallel/ghost_exchange.hpp"
#include "phasta_core/space/graph.hpp"

namespace rotini {

/// A vertex that shares the unknowns of another one, which may be on any rank.
struct VertexCopy {
  LocalIndex vertex = 0;
  GlobalIndex master = 0;
  Mat3 rotation = Mat3::identity();  ///< turns a vector at the master into the one at the copy
};

/// A node is a row of a table, and there is one for each vertex. This rank's nodes are those it
/// owns, followed by its ghosts: nodes of its cells that another rank owns, and periodic copies.
struct Numbering {
  Graph cell_nodes;
  std::vector<LocalIndex> node_of_vertex;
  LocalIndex owned = 0;
  std::vector<RemoteIndex> ghost_sources;
};

/// Collective.
Numbering number_nodes(const Communicator& comm, const Mesh& mesh,
                       std::span<const VertexCopy> copies);

}  // namespace rotini
