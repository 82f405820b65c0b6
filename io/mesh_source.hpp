#pragma once

#include <variant>

#include "io/files.hpp"
#include "io/gmsh/reader.hpp"
#include "phasta_core/mesh/box.hpp"
#include "phasta_core/parallel/communicator.hpp"

namespace rotini {

struct MeshSettings {
  std::variant<InputFile, BoxSettings> source;
  int refinements = 0;
  Origin origin;
};

/// Reads or generates a whole mesh, and refines it.
LoadedMesh load_whole_mesh(const MeshSettings& settings);

/// Does that on the root, and returns this rank's part. Only the root gets the notices. Collective.
LoadedMesh load_mesh(const Communicator& comm, const MeshSettings& settings);

}  // namespace rotini
