#pragma once

#include <string>
#include <vector>

#include "phasta_core/remesh/size_bounds.hpp"
#include "phasta_core/support/error.hpp"
#include "phasta_core/support/index.hpp"

namespace rotini {

/// How the mesh follows the solution.
struct AdaptSettings {
  Origin origin;
  GlobalIndex vertices = 0;  ///< to aim at
  Origin vertices_origin;
  std::vector<std::string> fields;  ///< of the solution, whose interpolation error is made least
  int every = 50;                   ///< the steps of a transient on one mesh
  remesh::SizeBounds bounds;
};

}  // namespace rotini
