#include "phasta_core/mesh/face_geometry.hpp"

namespace rotini {

FaceGeometry::FaceGeometry(const Mesh& mesh, const CellSide& face) {
  const Cell& cell = mesh.cells[face.cell];
  Vec3 sum;
  for (const int a : reference_cell(cell.shape).sides[face.side])
    sum += corners[size++] = mesh.points[cell.vertices[a]];
  centre = sum / size;
  const Vec3 vector_area =
      size == 2 ? cross(corners[1] - corners[0], {0, 0, 1})
                : 0.5 * cross(corners[2] - corners[0], corners[3 % size] - corners[1]);
  area = norm(vector_area);
  normal = vector_area / area;
  // The face's own corners add up to nothing.
  for (const LocalIndex vertex : cell.corners())
    height += dot(centre - mesh.points[vertex], normal);
  height /= vertex_count(cell.shape) - size;
}

bool FaceGeometry::covers(const Vec3& point) const {
  constexpr double slack = -1e-9;
  if (size == 2) return dot(point - corners[0], corners[1] - point) >= slack * area * area;
  for (int k = 0; k < size; ++k) {
    if (dot(cross(corners[(k + 1) % size] - corners[k], point - corners[k]), normal) < slack * area)
      return false;
  }
  return true;
}

}  // namespace rotini
