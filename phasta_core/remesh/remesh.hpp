#pragma once

#include <optional>

#include "phasta_core/parallel/communicator.hpp"
#include "phasta_core/remesh/fitted_mesh.hpp"

namespace rotini::remesh {

/// What remeshing must keep.
struct Boundaries {
  const SourceSurface* surface = nullptr;
  std::vector<int> frozen_patches;  ///< whose faces stay as they are, such as periodic ones
};

/// A mesh of the same domain whose edges are about 1 long in a metric, which is given at the
/// vertices and is the same on all ranks that share one. Cells other than triangles and tetrahedra
/// stay as they are. The new cells are straight, and the mesh is cut anew.
///
/// Each rank adapts its own cells with its seams held. The cells round the seams then move to one
/// side and are adapted there, until none is left. Collective.
FittedMesh adapt_mesh(const Communicator& comm, FittedMesh old, std::span<const Metric> metrics,
                      const Boundaries& boundaries);

/// Cuts the mesh anew for a solver, and keeps the numbers of its vertices. Collective.
FittedMesh rebalanced(const Communicator& comm, FittedMesh fitted, const SourceSurface& surface);

/// The vertices that no simplex has. Collective.
GlobalIndex count_kept_vertices(const Communicator& comm, const Mesh& mesh);

/// What is wrong with a mesh that does not conform or has a cell inside out. Collective.
std::optional<std::string> fault_of(const Communicator& comm, const Mesh& mesh);

}  // namespace rotini::remesh
