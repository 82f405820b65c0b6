#pragma once

#include <string>

#include "io/loaded_mesh.hpp"

namespace rotini {

/// Reads formats 2, 4.0 and 4.1, as text or binary in either byte order. Throws an input error that
/// names the line, or the byte, of a fault.
LoadedMesh read_gmsh(std::string bytes, const std::string& file_name);

}  // namespace rotini
