#include "phasta_core/mesh/inner_surfaces.hpp"

#include <algorithm>
#include <map>

#include "phasta_core/mesh/face_geometry.hpp"
#include "phasta_core/mesh/faces.hpp"

namespace rotini {
namespace {

/// Where faces of a surface meet: an edge in 3D, or a vertex in 2D.
struct Ridge {
  std::pair<LocalIndex, LocalIndex> key;
  bool is_forward;  ///< two faces that point the same way differ in this
};

std::vector<Ridge> ridges_of(const Mesh& mesh, const CellSide& face) {
  const std::vector<LocalIndex> vertices = vertices_of(mesh, face);
  if (vertices.size() == 2)
    return {{{vertices[0], no_vertex}, false}, {{vertices[1], no_vertex}, true}};
  std::vector<Ridge> ridges;
  for (int k = 0; k < count(vertices); ++k) {
    const LocalIndex next = vertices[(k + 1) % count(vertices)];
    ridges.push_back({std::minmax(vertices[k], next), vertices[k] < next});
  }
  return ridges;
}

struct Neighbour {
  int face;
  bool is_opposed;  ///< whether the first sides of the two faces point opposite ways
};

/// For each face, those that continue it: the only other at a ridge that shares a group with it.
std::vector<std::vector<Neighbour>> neighbours_on_surfaces(const Mesh& mesh) {
  const int faces = count(mesh.inner_faces) / 2;
  const auto first_side = [&](int face) -> const InnerFace& {
    return mesh.inner_faces[flat(face, 2)];
  };
  const auto groups_of = [&](int face) -> const std::vector<int>& {
    return mesh.inner_patches[first_side(face).patch].groups;
  };
  std::map<std::pair<LocalIndex, LocalIndex>, std::vector<std::pair<int, bool>>> at_ridge;
  for (int face = 0; face < faces; ++face) {
    for (const Ridge& ridge : ridges_of(mesh, first_side(face)))
      at_ridge[ridge.key].emplace_back(face, ridge.is_forward);
  }
  std::vector<std::vector<Neighbour>> neighbours(faces);
  for (const auto& [key, meeting] : at_ridge) {
    for (const auto& [face, is_forward] : meeting) {
      std::vector<Neighbour> found;
      for (const auto& [other, is_other_forward] : meeting) {
        if (other != face &&
            std::ranges::find_first_of(groups_of(face), groups_of(other)) != groups_of(face).end())
          found.push_back({other, is_forward == is_other_forward});
      }
      if (found.size() == 1) neighbours[face].push_back(found[0]);
    }
  }
  return neighbours;
}

/// Whether the sides that are marked as behind give a surface the wrong direction.
bool points_backwards(const Mesh& mesh, std::span<const int> surface) {
  const Vec3 origin = centre_of(mesh, mesh.inner_faces[flat(surface[0], 2)]);
  Vec3 vector_area;
  double area = 0;
  double volume = 0;  // ∮ x·n dΓ
  for (const int face : surface) {
    const InnerFace& side = mesh.inner_faces[flat(face, 2)];
    const FaceGeometry geometry(mesh, side);
    const Vec3 normal = (side.is_behind ? geometry.area : -geometry.area) * geometry.normal;
    vector_area += normal;
    area += geometry.area;
    volume += dot(geometry.centre - origin, normal);
  }
  if (norm(vector_area) < 0.01 * area) return volume < 0;
  // A tie goes to the earlier axis, whatever the rounding.
  double nearest = 0;
  for (const double component : vector_area) {
    if (std::abs(component) > 1.001 * std::abs(nearest)) nearest = component;
  }
  return nearest < 0;
}

}  // namespace

void orient_inner_faces(Mesh& mesh) {
  const std::vector<std::vector<Neighbour>> neighbours = neighbours_on_surfaces(mesh);
  const auto is_behind = [&](int face, int side) -> bool& {
    return mesh.inner_faces[flat(face, 2, side)].is_behind;
  };
  std::vector<bool> is_reached(neighbours.size());
  for (int seed = 0; seed < count(neighbours); ++seed) {
    if (is_reached[seed]) continue;
    is_reached[seed] = true;
    std::vector<int> surface{seed};
    for (int next = 0; next < count(surface); ++next) {
      for (const auto& [face, is_opposed] : neighbours[surface[next]]) {
        if (is_reached[face]) continue;
        is_reached[face] = true;
        is_behind(face, 0) = is_behind(surface[next], 0) != is_opposed;
        surface.push_back(face);
      }
    }
    const bool is_reversed = points_backwards(mesh, surface);
    for (const int face : surface) {
      is_behind(face, 0) = is_behind(face, 0) != is_reversed;
      is_behind(face, 1) = !is_behind(face, 0);
    }
  }
}

}  // namespace rotini
