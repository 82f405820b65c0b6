#include "phasta_core/mesh/mesh.hpp"

#include <algorithm>
#include <numeric>

#include "phasta_core/support/spelling.hpp"

namespace rotini {
namespace {

Vec3 mean_of(const Mesh& mesh, std::span<const LocalIndex> vertices) {
  Vec3 sum;
  for (const LocalIndex vertex : vertices) sum += mesh.points[vertex];
  return sum / count(vertices);
}

template <typename Predicate>
std::vector<int> patches_where(const Mesh& mesh, const Predicate& matches) {
  std::vector<int> patches;
  for (int patch = 0; patch < count(mesh.patches); ++patch) {
    if (std::ranges::any_of(mesh.patches[patch].groups,
                            [&](int group) { return matches(mesh.groups[group]); })) {
      patches.push_back(patch);
    }
  }
  return patches;
}

}  // namespace

CellPoints points_of(const Mesh& mesh, const Cell& cell) {
  CellPoints points;
  std::ranges::transform(cell.corners(), points.begin(),
                         [&](LocalIndex vertex) { return mesh.points[vertex]; });
  return points;
}

Vec3 centre_of(const Mesh& mesh, const Cell& cell) { return mean_of(mesh, cell.corners()); }

Vec3 centre_of(const Mesh& mesh, const CellSide& face) {
  return mean_of(mesh, vertices_of(mesh, face));
}

std::vector<LocalIndex> vertices_of(const Mesh& mesh, const CellSide& face) {
  const Cell& cell = mesh.cells[face.cell];
  std::vector<LocalIndex> vertices = reference_cell(cell.shape).sides[face.side];
  for (LocalIndex& vertex : vertices) vertex = cell.vertices[vertex];
  return vertices;
}

void number_vertices(Mesh& mesh) {
  mesh.vertex_ids.resize(mesh.points.size());
  std::iota(mesh.vertex_ids.begin(), mesh.vertex_ids.end(), 0);
}

void drop_unused_points(Mesh& mesh) {
  constexpr LocalIndex unused = -1;
  std::vector<LocalIndex> new_index(mesh.points.size(), unused);
  for (const Cell& cell : mesh.cells) {
    for (const LocalIndex vertex : cell.corners()) new_index[vertex] = 0;
  }
  LocalIndex kept = 0;
  for (LocalIndex vertex = 0; vertex < count(new_index); ++vertex) {
    if (new_index[vertex] == unused) continue;
    mesh.points[kept] = mesh.points[vertex];
    if (!mesh.vertex_ids.empty()) mesh.vertex_ids[kept] = mesh.vertex_ids[vertex];
    new_index[vertex] = kept++;
  }
  mesh.points.resize(kept);
  if (!mesh.vertex_ids.empty()) mesh.vertex_ids.resize(kept);
  for (Cell& cell : mesh.cells) {
    for (LocalIndex& vertex : cell.corners()) vertex = new_index[vertex];
  }
}

void scale(Mesh& mesh, double factor) {
  for (Vec3& point : mesh.points) point = factor * point;
  for (Curve& curve : mesh.curves) {
    for (Vec3& bend : curve.bends) bend = factor * bend;
  }
}

std::vector<int> patches_of(const Mesh& mesh, const BoundaryName& boundary) {
  const auto has_name = [&](const Group& group) { return group.label() == boundary.name; };
  std::vector<int> patches = sets_in_group(mesh, mesh.patches, boundary.name);
  if (!patches.empty()) return patches;

  if (!mesh.groups.empty() &&
      std::ranges::count(mesh.groups, 0, &Group::elements) == count(mesh.groups))
    throw input_error(boundary.origin, "{}", lost_groups_explanation);
  const std::vector<std::string> labels = boundary_labels(mesh);
  const std::string choice =
      labels.empty() ? "The mesh names no boundaries: add physical groups to it, or use "
                       "[boundary.default]."
                     : fmt::format("Its boundaries are: {}.", listed(labels));
  if (!sets_in_group(mesh, mesh.inner_patches, boundary.name).empty()) {
    throw input_error(boundary.origin,
                      "the faces of '{}' lie inside the mesh. Within the fluid they can be a thin "
                      "\"wall\" or \"slip\" wall, or be listed in output.boundaries.",
                      boundary.name);
  }
  if (std::ranges::any_of(mesh.groups, has_name)) {
    throw input_error(boundary.origin, "the group '{}' has no face on the boundary of the mesh. {}",
                      boundary.name, choice);
  }
  throw input_error(boundary.origin, "the mesh has no boundary '{}'.{} {}", boundary.name,
                    suggestion(boundary.name, labels), choice);
}

std::vector<std::string> boundary_labels(const Mesh& mesh) {
  std::vector<std::string> labels;
  for (const Group& group : mesh.groups) {
    const auto is_this = [&](const Group& other) { return &other == &group; };
    if (!patches_where(mesh, is_this).empty()) labels.push_back(group.label());
  }
  return labels;
}

}  // namespace rotini
