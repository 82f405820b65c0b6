#pragma once

#include "phasta_core/mesh/mesh.hpp"

namespace rotini {

/// Halves every edge of a whole mesh. A pyramid gives six pyramids and four tetrahedra; any other
/// cell gives 2^dimension of its own shape. The new cells fill the old ones, straight or
/// curved.
Mesh refine(const Mesh& coarse);

/// The octahedron between the midpoints of a tetrahedron's edges has three diagonals. Number a runs
/// from the edge of vertices a and 3. Cutting along the shortest keeps the parts from flattening.
int shortest_diagonal(const CellPoints& corners);

}  // namespace rotini
