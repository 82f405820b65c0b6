#pragma once

#include "phasta_core/mesh/mesh.hpp"

namespace rotini {

/// Halves every edge of a whole mesh. A pyramid gives six pyramids and four tetrahedra; any other
/// cell gives 2^dimension of its own shape. New vertices lie on the old cells, so a curved
/// boundary keeps its facets.
Mesh refine(const Mesh& coarse);

}  // namespace rotini
