#pragma once

#include "phasta_core/parallel/communicator.hpp"
#include "phasta_core/remesh/fitted_mesh.hpp"

namespace rotini::remesh {

/// Bends the simplices on curved features to follow them, at order 2 or 3. Other cells keep their
/// curves, and the simplices beside them conform. Where a bend would fold a thin cell, it is made
/// smaller. Collective.
void curve_cells(const Communicator& comm, const SourceSurface& surface, int order,
                 FittedMesh& fitted);

}  // namespace rotini::remesh
