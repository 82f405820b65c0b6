#pragma once

#include "phasta_core/remesh/simplex_mesh.hpp"

/// The four local changes of a mesh. Each sweeps over the vertices that have changed since a tick
/// of the mesh's clock, and returns how many changes it made. All keep the mesh conforming and
/// positive.
namespace rotini::remesh {

/// A cell of this quality, which is a mean ratio of 0.3, is no reason to refuse a change.
inline constexpr float fair_quality = 0.027F;
/// Below this the sign of a cell's volume is in doubt.
inline constexpr float flat_quality = 1e-20F;

/// An edge of this length is worth another sweep.
inline constexpr double far_too_long = 2.5;

struct Splits {
  int edges = 0;
  double longest = 0;  ///< of those, in the metric
};

/// Halves the edges that are too long, the longest first. An edge waits while one of its ends has
/// another that is `most_ratio` times as long. To split all at once would make many times the
/// vertices that an anisotropic mesh needs.
Splits split_long_edges(SimplexMesh& mesh, int since, double most_ratio);

/// Joins the ends of the edges that are too short, where that makes no edge too long. If it
/// `is_bold`, a new edge may be as long as the longest at the vertex that goes.
int collapse_short_edges(SimplexMesh& mesh, int since, bool is_bold);

/// Replaces an edge of each cell below `wanted_quality` by others, where that betters the worst
/// cell.
int swap_edges(SimplexMesh& mesh, int since, float wanted_quality);

/// Moves vertices to even out their edges, and to better the cells below `wanted_quality`.
int smooth_vertices(SimplexMesh& mesh, int since, float wanted_quality);

/// Repeats all four until the mesh fits its metric, or no change helps.
void fit_to_metric(SimplexMesh& mesh);

}  // namespace rotini::remesh
