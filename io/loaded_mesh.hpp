#pragma once

#include <string>
#include <vector>

#include "phasta_core/mesh/mesh.hpp"

namespace rotini {

/// What every source of meshes gives.
struct LoadedMesh {
  Mesh mesh;
  std::string format;  ///< such as "gmsh 4.1, binary"
  std::vector<std::string> notices;
  std::vector<BoundingBox> parts;  ///< of a whole mesh from a file: round each connected one
};

}  // namespace rotini
