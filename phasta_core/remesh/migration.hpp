#pragma once

#include "phasta_core/parallel/communicator.hpp"
#include "phasta_core/remesh/fitted_mesh.hpp"

namespace rotini::remesh {

/// What a vertex carries while the mesh is remade.
struct VertexGoal {
  Metric metric;
  bool is_pending = true;  ///< whether the cells round it have yet to be adapted
};

/// A mesh while it is remade. It has no lists of faces, and its vertices' numbers have gaps.
struct MeshInWork : FittedMesh {
  std::vector<VertexGoal> goals;
};

/// Removes the cells that are marked, with their marks, and the points that are left without a
/// cell.
void remove_cells(const std::vector<bool>& is_removed, MeshInWork& work);

/// Sends each cell to a rank, with its marks, its curve and its vertices. Collective.
void migrate(const Communicator& comm, std::span<const int> rank_of_cell, MeshInWork& work);

}  // namespace rotini::remesh
