#include "phasta_core/remesh/fitted_mesh.hpp"

#include <algorithm>
#include <numeric>

namespace rotini::remesh {

double simplex_volume(const Mesh& mesh, const Cell& cell) {
  const auto edge = [&](int k) {
    return mesh.points[cell.vertices[k]] - mesh.points[cell.vertices[0]];
  };
  const Vec3 normal = cross(edge(1), edge(2));
  return mesh.dimension == 2 ? normal[2] / 2 : dot(normal, edge(3)) / 6;
}

Vec3 direction_of(const Mesh& mesh, std::span<const LocalIndex> vertices, const OnFeature& place) {
  const auto edge = [&](int k) { return mesh.points[vertices[k]] - mesh.points[vertices[0]]; };
  return (place.is_reversed ? -1 : 1) * (vertices.size() == 2 ? edge(1) : cross(edge(1), edge(2)));
}

void for_each_marked(
    const Mesh& mesh, const SurfaceMark& mark,
    const std::function<void(const OnFeature&, std::span<const LocalIndex>)>& visit) {
  const std::vector<LocalIndex> vertices = vertices_of(mesh, mark);
  if (vertices.size() > 3) return;
  visit(mark.sheet, vertices);
  for (int k = 0; k < 3; ++k) {
    if (mark.ridges[k].feature != none)
      visit(mark.ridges[k], std::array{vertices[k], vertices[(k + 1) % 3]});
  }
}

void list_faces(const SourceSurface& surface, FittedMesh& fitted) {
  Mesh& mesh = fitted.mesh;
  mesh.boundary.clear();
  mesh.inner_faces.clear();
  for (const SurfaceMark& mark : fitted.marks) {
    const Feature& sheet = surface.features()[mark.sheet.feature];
    if (sheet.patch != none) mesh.boundary.push_back({mark, sheet.patch});
    if (sheet.inner_patch != none)
      mesh.inner_faces.push_back({{mark, sheet.inner_patch}, !mark.sheet.is_reversed});
  }
}

void sort_vertices(Mesh& mesh) {
  std::vector<LocalIndex> order(mesh.points.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](LocalIndex vertex) { return mesh.vertex_ids[vertex]; });
  std::vector<LocalIndex> place(order.size());
  std::vector<Vec3> points;
  points.reserve(order.size());
  for (const LocalIndex vertex : order) {
    place[vertex] = count(points);
    points.push_back(mesh.points[vertex]);
  }
  mesh.points = std::move(points);
  std::ranges::sort(mesh.vertex_ids);
  for (Cell& cell : mesh.cells) {
    for (LocalIndex& vertex : cell.corners()) vertex = place[vertex];
  }
}

}  // namespace rotini::remesh
