#pragma once

#include "phasta_core/remesh/simplex_mesh.hpp"

/// The four local changes of a mesh. Each sweeps over the vertices that have changed since a tick of
/// the mesh's clock, and returns how many changes it made. All keep the mesh conforming and positive.
namespace rotini::remesh {

/// A cell of this quality, which is a mean ratio of 0.3, is no reason to refuse a change.
inline constexpr float fair_quality = 0.027F;
/// Below this the sign of a cell's volume is in doubt.
inline constexpr float flat_quality = 1e-20F;

/// Halves the edges that are longer than `longest`, the longest first.
int split_long_edges(SimplexMesh& mesh, int since, double longest);

/// Joins the ends of the edges that are too short, where that makes none longer than `longest`.
int collapse_short_edges(SimplexMesh& mesh, int since, double longest);

/// Replaces an edge of each cell below `wanted_quality` by others, where that betters the worst cell.
int swap_edges(SimplexMesh& mesh, int since, float wanted_quality);

/// Moves vertices to even out their edges, and to better the cells below `wanted_quality`.
int smooth_vertices(SimplexMesh& mesh, int since, float wanted_quality);

/// Repeats all four until the mesh fits its metric, or no change helps.
void fit_to_metric(SimplexMesh& mesh);

}  // namespace rotini::remesh
