#pragma once

#include <functional>

#include "phasta_core/mesh/mesh.hpp"
#include "phasta_core/parallel/ghost_exchange.hpp"

namespace rotini {

/// The cell beyond a face, on any rank.
struct NeighbourCell {
  RemoteIndex cell;
  Shape shape = Shape::triangle;
  ZoneIndex zone = 0;
  Vec3 centre;  ///< only if it is on another rank
};

/// Calls `visit` for each side of this rank's cells that has exactly one cell beyond it. Those with
/// a neighbour on another rank come last. Collective.
void for_each_neighbour(const Communicator& comm, const Mesh& mesh,
                        const std::function<void(const CellSide&, const NeighbourCell&)>& visit);

}  // namespace rotini
