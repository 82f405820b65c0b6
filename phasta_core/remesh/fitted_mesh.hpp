#pragma once

#include <functional>
#include <vector>

#include "phasta_core/remesh/source_surface.hpp"

namespace rotini::remesh {

/// A feature, as a face or an edge lies on it.
struct OnFeature {
  int feature = none;
  bool is_reversed = false;  ///< whether the two point opposite ways
};

/// Where a side of a cell lies on the source's surface. A face between two cells has two of these.
struct SurfaceMark : CellSide {
  OnFeature sheet;
  std::array<OnFeature, 3> ridges;  ///< of a triangle's edges, each from its corner k to k + 1
  unsigned corners = 0;             ///< bit k is set if its corner k is a corner of the surface
};

/// One rank's part of a mesh that is tied to a `SourceSurface`.
struct FittedMesh {
  Mesh mesh;
  std::vector<SurfaceMark> marks;
};

/// The signed area of a triangle or volume of a tetrahedron, taken as straight.
double simplex_volume(const Mesh& mesh, const Cell& cell);

/// The normal of a triangle or the direction of a segment, of any length, as its feature points.
Vec3 direction_of(const Mesh& mesh, std::span<const LocalIndex> vertices, const OnFeature& place);

/// Calls `visit(place, vertices)` for the triangle or segment of a mark, and then for each of its
/// edges that lies on a ridge. It skips quadrilaterals.
void for_each_marked(
    const Mesh& mesh, const SurfaceMark& mark,
    const std::function<void(const OnFeature&, std::span<const LocalIndex>)>& visit);

/// Makes the mesh's boundary and inner faces from its marks.
void list_faces(const SourceSurface& surface, FittedMesh& fitted);

/// Puts the points in the order of their numbers, as a mesh that is read from a file has them.
void sort_vertices(Mesh& mesh);

}  // namespace rotini::remesh
