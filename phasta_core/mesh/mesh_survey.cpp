#include "phasta_core/mesh/mesh_survey.hpp"

#include <algorithm>

#include "phasta_core/basis/cell_map.hpp"
#include "phasta_core/mesh/box_tree.hpp"
#include "phasta_core/mesh/face_geometry.hpp"
#include "phasta_core/support/disjoint_sets.hpp"

namespace rotini {
namespace {

DisjointSets::Groups parts_of_vertices(const Mesh& mesh) {
  DisjointSets sets(count(mesh.points));
  for (const Cell& cell : mesh.cells) {
    for (const LocalIndex vertex : cell.corners().subspan(1)) sets.join(cell.vertices[0], vertex);
  }
  return sets.groups();
}

/// `part_of_face` is by boundary face.
void find_coincident_faces(const Mesh& mesh, std::span<const int> part_of_face,
                           MeshSurvey& survey) {
  std::vector<FaceGeometry> faces;
  std::vector<BoundingBox> boxes;
  for (const BoundaryFace& each : mesh.boundary) {
    const FaceGeometry& face = faces.emplace_back(mesh, each);
    boxes.push_back(bounding_box(std::span(face.corners).first(face.size)));
  }
  const BoxTree tree(boxes);
  for (LocalIndex own = 0; own < count(faces); ++own) {
    const FaceGeometry& face = faces[own];
    // Two parts' facets on one curved surface lie apart. Within a part, so do the two sides of a
    // sharp trailing edge.
    const double size = std::min(face.height, boxes[own].diagonal());
    const double reach = (survey.parts.size() > 1 ? 0.1 : 1e-3) * size;
    bool is_found = false;
    const auto compare = [&](LocalIndex index) {
      const FaceGeometry& other = faces[index];
      const double gap = std::abs(dot(face.centre - other.centre, other.normal));
      is_found =
          is_found || (dot(face.normal, other.normal) < -0.9 && other.covers(face.centre) &&
                       gap < (part_of_face[own] != part_of_face[index] ? reach : 1e-3 * size));
      return is_found ? 0 : reach;
    };
    tree.search(face.centre, compare, reach);
    if (!is_found) continue;
    ++survey.coincident_faces;
    survey.round_coincident_faces.add(boxes[own]);
  }
}

/// Wherever two parts overlap, a cell on the boundary of one lies in the other.
std::optional<MeshSurvey::Overlap> find_overlap(const Mesh& mesh,
                                                std::span<const int> part_of_vertex) {
  const auto part_of = [&](LocalIndex cell) {
    return part_of_vertex[mesh.cells[cell].vertices[0]];
  };
  const std::vector<BoundingBox> boxes = cell_boxes(mesh);
  const BoxTree tree(boxes);
  constexpr double touching = 1e-300;
  std::optional<MeshSurvey::Overlap> overlap;
  for (const BoundaryFace& face : mesh.boundary) {
    const Vec3 point = centre_of(mesh, mesh.cells[face.cell]);
    const auto try_cell = [&](LocalIndex cell) {
      if (part_of(cell) == part_of(face.cell) || boxes[cell].distance_to(point) > 0)
        return touching;
      const std::optional<Vec3> found = CellMap(mesh, cell).inverse(point);
      if (found && reference_cell(mesh.cells[cell].shape).distance_outside(*found) < 1e-9)
        overlap = {part_of(face.cell), part_of(cell), point};
      return touching;
    };
    tree.search(point, try_cell, touching);
    if (overlap) break;
  }
  return overlap;
}

}  // namespace

MeshSurvey::MeshSurvey(const Mesh& mesh) {
  const auto [size, part_of_vertex] = parts_of_vertices(mesh);
  parts.resize(size);
  for (LocalIndex vertex = 0; vertex < count(mesh.points); ++vertex)
    parts[part_of_vertex[vertex]].add(mesh.points[vertex]);
  std::vector<int> part_of_face;
  for (const BoundaryFace& face : mesh.boundary)
    part_of_face.push_back(part_of_vertex[mesh.cells[face.cell].vertices[0]]);
  find_coincident_faces(mesh, part_of_face, *this);
  if (size > 1) overlap = find_overlap(mesh, part_of_vertex);
}

}  // namespace rotini
