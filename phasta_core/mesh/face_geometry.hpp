#pragma once

#include "phasta_core/mesh/mesh.hpp"

namespace rotini {

/// A side of a cell, taken as flat.
struct FaceGeometry {
  FaceGeometry(const Mesh& mesh, const CellSide& face);

  /// Whether a point's projection on the face's plane lies within the face.
  [[nodiscard]] bool covers(const Vec3& point) const;

  std::array<Vec3, max_side_vertices> corners;
  int size = 0;  ///< the number of corners
  Vec3 centre;
  Vec3 normal;        ///< outward, of unit length
  double area = 0;    ///< or the length, in 2D
  double height = 0;  ///< the mean distance of the cell's other vertices from the face
};

}  // namespace rotini
