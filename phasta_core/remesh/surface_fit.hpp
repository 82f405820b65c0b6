#pragma once

#include "phasta_core/parallel/communicator.hpp"
#include "phasta_core/remesh/fitted_mesh.hpp"

namespace rotini::remesh {

struct SurfaceFit {
  SourceSurface surface;
  std::vector<SurfaceMark> marks;  ///< of this rank's cells
};

/// The surface of a mesh: as its cells give it if any are curved, and otherwise as a smooth surface
/// through its facets. It does not depend on the partition. Collective.
SurfaceFit fit_surface(const Communicator& comm, const Mesh& mesh);

}  // namespace rotini::remesh
