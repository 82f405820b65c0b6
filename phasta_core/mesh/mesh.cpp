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

std::vector<int> patches_of(const Mesh& mesh, const BoundaryName& boundary) {
  const auto has_name = [&](const Group& group) { return group.label() == boundary.name; };
  const auto has_number = [&](const Group& group) {
    return std::to_string(group.number) == boundary.name;
  };
  std::vector<int> patches = patches_where(mesh, has_name);
  if (patches.empty()) patches = patches_where(mesh, has_number);
  if (!patches.empty()) return patches;

  if (!mesh.groups.empty() &&
      std::ranges::count(mesh.groups, 0, &Group::elements) == count(mesh.groups))
    throw input_error(boundary.origin, "{}", lost_groups_explanation);
  const std::vector<std::string> labels = boundary_labels(mesh);
  const std::string choice =
      labels.empty() ? "The mesh names no boundaries: add physical groups to it, or use "
                       "[boundary.default]."
                     : fmt::format("Its boundaries are: {}.", listed(labels));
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
