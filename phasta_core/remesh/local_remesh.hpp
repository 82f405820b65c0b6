#pragma once

#include "phasta_core/remesh/migration.hpp"

namespace rotini::remesh {

/// What one rank may change of its part of a mesh.
struct Licence {
  std::vector<bool> is_open;    ///< of each cell; only simplices can be
  std::vector<bool> is_shared;  ///< of each vertex, with another rank
  std::span<const int> frozen_patches;
};

/// Adapts the open cells to the goals' metrics, and leaves their faces to all other cells as they
/// are. New vertices get the number `none`. A vertex stays pending only if it is shared, or has an
/// edge that is still far too long. Does not communicate.
void remesh_locally(const SourceSurface& surface, const Licence& licence, MeshInWork& work);

}  // namespace rotini::remesh
