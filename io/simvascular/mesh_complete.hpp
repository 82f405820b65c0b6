#pragma once

#include "io/files.hpp"
#include "io/loaded_mesh.hpp"

namespace rotini {

/// Whether a path stands for SimVascular's mesh-complete folder: any folder, or a .vtu file.
bool is_mesh_complete(const std::filesystem::path& path);

/// The cells come from the folder's .vtu file. Each file in mesh-surfaces gives the boundary of its
/// name, and so does walls_combined.vtp. Throws an input error that names the file of a fault.
LoadedMesh read_mesh_complete(const InputFile& source);

}  // namespace rotini
