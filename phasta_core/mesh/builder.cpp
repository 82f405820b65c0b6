#include "phasta_core/mesh/builder.hpp"

#include <algorithm>
#include <map>

#include "phasta_core/basis/cell_map.hpp"
#include "phasta_core/mesh/inner_surfaces.hpp"

namespace rotini {
namespace {

/// The basis at a cell's centre, and just inside each corner.
struct Samples {
  VertexModes centre;
  std::vector<VertexModes> corners;
};

const Samples& samples_of(Shape shape) {
  static const std::vector<Samples> all = [] {
    std::vector<Samples> result;
    for (const Shape each : all_shapes) {
      const Vec3 centre = reference_cell(each).centre();
      Samples& samples = result.emplace_back(Samples{vertex_modes(each, centre), {}});
      for (const Vec3& vertex : reference_cell(each).vertices) {
        samples.corners.push_back(vertex_modes(each, centre + 0.999 * (vertex - centre)));
        if (is_simplex(each)) break;
      }
    }
    return result;
  }();
  return all[static_cast<int>(shape)];
}

/// Whether the Jacobian is positive throughout, judged just inside each corner. That admits a
/// corner of exactly 180 degrees.
bool is_sound(const Mesh& mesh, const Cell& cell) {
  const CellPoints points = points_of(mesh, cell);
  return std::ranges::all_of(samples_of(cell.shape).corners, [&](const VertexModes& modes) {
    const Mat3 tangents = transposed(map_point(cell.shape, points, modes).jacobian);
    const double flat_below = 1e-13 * norm(tangents[0]) * norm(tangents[1]) * norm(tangents[2]);
    return determinant(tangents) > flat_below;
  });
}

class Builder {
 public:
  explicit Builder(MeshDescription description)
      : tagged_(std::move(description.tagged_faces)),
        origin_of_cell_(std::move(description.origin_of_cell)) {
    mesh_.dimension = description.dimension;
    mesh_.points = std::move(description.points);
    mesh_.cells = std::move(description.cells);
    mesh_.groups = std::move(description.groups);
    mesh_.zones = std::move(description.zones);
    mesh_.curves = std::move(description.curves);
  }

  Mesh build() && {
    orient_cells();
    find_boundary();
    orient_inner_faces(mesh_);
    drop_unused_points(mesh_);
    number_vertices(mesh_);
    return std::move(mesh_);
  }

 private:
  [[nodiscard]] Error cell_error(LocalIndex index, std::string_view fault) const {
    const Cell& cell = mesh_.cells[index];
    return input_error(origin_of_cell_(index),
                       "the {} at {} {}. Mesh this region again, with smaller cells or with the "
                       "mesher's optimizer.",
                       reference_cell(cell.shape).name,
                       format_point(centre_of(mesh_, cell), mesh_.dimension), fault);
  }

  bool mirror_if_inverted(LocalIndex cell) {
    const CellMap as_given(mesh_, cell);
    if (!orient(mesh_, mesh_.cells[cell])) return false;
    if (mesh_.order_of(cell) > 1) {
      const ReferenceCell& reference = reference_cell(mesh_.cells[cell].shape);
      CellPoints corners;
      std::ranges::transform(reference.mirrored, corners.begin(),
                             [&](int a) { return reference.vertices[a]; });
      mesh_.curves[cell] = as_given.curve_of_part(mesh_.cells[cell].shape, corners);
    }
    return true;
  }

  void orient_cells() {
    for (LocalIndex cell = 0; cell < count(mesh_.cells); ++cell) {
      const bool sound_as_given = is_sound(mesh_, mesh_.cells[cell]);
      mirrored_.push_back(!sound_as_given && mirror_if_inverted(cell));
      if (!sound_as_given && !is_sound(mesh_, mesh_.cells[cell])) {
        throw cell_error(cell, "is tangled or flat: its Jacobian vanishes or changes sign");
      }
    }
  }

  /// A cell turned inside out looks sound on its own, but lies on top of its neighbours.
  void check_neighbours(std::span<const FaceSide> sides) const {
    if (sides.size() > 2) {
      throw cell_error(sides[2].cell, "is tangled: it shares one face with two other cells");
    }
    if (sides[0].forward != sides[1].forward) return;
    const bool most_mirrored = 2 * std::ranges::count(mirrored_, true) > count(mirrored_);
    const CellSide& odd_one = mirrored_[sides[0].cell] != most_mirrored ? sides[0] : sides[1];
    throw cell_error(odd_one.cell, "is tangled: it is inverted, and overlaps its neighbour");
  }

  void find_boundary() {
    std::ranges::sort(tagged_, {}, &TaggedFace::key);
    std::array<std::map<std::vector<int>, int>, 2> patch_of_groups;  // outer, and inner
    for_each_face(mesh_, [&](const FaceKey& key, std::span<const FaceSide> sides) {
      std::vector<int> groups;
      for (const TaggedFace& face : std::ranges::equal_range(tagged_, key, {}, &TaggedFace::key)) {
        if (std::ranges::count(groups, face.group) == 0) groups.push_back(face.group);
      }
      const bool is_inner = sides.size() > 1;
      if (is_inner) check_neighbours(sides);
      if (is_inner && groups.empty()) return;
      std::ranges::sort(groups);
      std::vector<Patch>& patches = is_inner ? mesh_.inner_patches : mesh_.patches;
      const auto [entry, is_new] =
          patch_of_groups[is_inner ? 1 : 0].try_emplace(groups, count(patches));
      if (is_new) patches.push_back({groups});
      if (!is_inner) return mesh_.boundary.push_back({sides[0], entry->second});
      for (const int group : groups) ++mesh_.groups[group].interior_faces;
      for (const CellSide& side : sides) mesh_.inner_faces.push_back({{side, entry->second}});
    });
  }

  Mesh mesh_;
  std::vector<TaggedFace> tagged_;
  std::function<Origin(LocalIndex)> origin_of_cell_;
  std::vector<bool> mirrored_;
};

}  // namespace

bool orient(const Mesh& mesh, Cell& cell) {
  const ReferenceCell& reference = reference_cell(cell.shape);
  const Mat3 jacobian =
      map_point(cell.shape, points_of(mesh, cell), samples_of(cell.shape).centre).jacobian;
  if (determinant(jacobian) >= 0) return false;
  const Cell given = cell;
  std::ranges::transform(reference.mirrored, cell.vertices.begin(),
                         [&](int corner) { return given.vertices[corner]; });
  return true;
}

Mesh build_mesh(MeshDescription description) { return Builder(std::move(description)).build(); }

}  // namespace rotini
