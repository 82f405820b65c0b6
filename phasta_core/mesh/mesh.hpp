#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <string>
#include <vector>

#include "phasta_core/mesh/region.hpp"
#include "phasta_core/mesh/shape.hpp"
#include "phasta_core/support/error.hpp"
#include "phasta_core/support/geometry.hpp"
#include "phasta_core/support/index.hpp"

namespace rotini {

using ZoneIndex = std::uint16_t;

struct Cell {
  Shape shape = Shape::triangle;
  ZoneIndex zone = 0;  ///< its place in `Mesh::zones`
  std::array<LocalIndex, max_cell_vertices> vertices{};

  [[nodiscard]] std::span<const LocalIndex> corners() const {
    return {vertices.data(), static_cast<std::size_t>(vertex_count(shape))};
  }
  [[nodiscard]] std::span<LocalIndex> corners() {
    return {vertices.data(), static_cast<std::size_t>(vertex_count(shape))};
  }
};

/// A face in 3D or an edge in 2D, as one side of a cell.
struct CellSide {
  LocalIndex cell = 0;
  int side = 0;
};

struct BoundaryFace : CellSide {
  int patch = 0;
};

/// One of the two sides of a face that lies between two cells and belongs to a group.
struct InnerFace : BoundaryFace {
  /// Whether the normal of the face's surface points out of this cell.
  bool is_behind = false;
};

/// A named or numbered set of elements of one dimension: a physical group in gmsh's terms.
struct Group {
  std::string name;  ///< empty if it has only a number
  int number = 0;
  int dimension = 0;
  GlobalIndex elements = 0;        ///< in the mesh as it was read
  GlobalIndex interior_faces = 0;  ///< those of them that lie between two cells

  /// The name, or else the number.
  [[nodiscard]] std::string label() const { return name.empty() ? std::to_string(number) : name; }
};

/// The boundary faces that belong to exactly these groups, which may be none. Groups can overlap;
/// patches cannot.
struct Patch {
  enum class Kind : std::uint8_t {
    outer,      ///< on the edge of the mesh
    interface,  ///< the fluid's side of the faces of a solid
    section,    ///< one side of faces that the fluid passes through
  };

  std::vector<int> groups;  ///< positions in `Mesh::groups`
  // A mesh gets these two from a case, and no file holds them.
  Kind kind = Kind::outer;
  Region region;  ///< of the cells behind its faces
};

/// The cells that belong to exactly these groups, in the same way.
struct Zone {
  std::vector<int> groups;
  Region region;  ///< from a case
};

/// How a cell departs from the straight one between its corners.
struct Curve {
  int order = 1;
  /// The coefficients of x in the modal `Expansion` of that order, after those of the vertices.
  std::vector<Vec3> bends;
};

/// A whole mesh, or one rank's part of it. Cells conform and have positive Jacobians.
/// All parts list all groups, patches and zones.
struct Mesh {
  int dimension = 0;
  std::vector<Vec3> points;
  std::vector<GlobalIndex> vertex_ids;  ///< each point's position in the whole mesh
  std::vector<Cell> cells;
  std::vector<BoundaryFace> boundary;
  std::vector<Group> groups;
  std::vector<Patch> patches;
  std::vector<Zone> zones;    ///< or none, if no cell is in a group
  std::vector<Curve> curves;  ///< of each cell, or none if all are straight
  std::vector<InnerFace> inner_faces;
  std::vector<Patch> inner_patches;  ///< which those refer to

  [[nodiscard]] Region region_of(LocalIndex cell) const {
    return zones.empty() ? Region{} : zones[cells[cell].zone].region;
  }
  /// On any rank.
  [[nodiscard]] bool has_solids() const {
    return std::ranges::any_of(zones, [](const Zone& zone) { return zone.region.is_solid; });
  }

  [[nodiscard]] int order_of(LocalIndex cell) const {
    return curves.empty() ? 1 : curves[cell].order;
  }
};

using CellPoints = std::array<Vec3, max_cell_vertices>;

CellPoints points_of(const Mesh& mesh, const Cell& cell);
Vec3 centre_of(const Mesh& mesh, const Cell& cell);
Vec3 centre_of(const Mesh& mesh, const CellSide& face);

/// The vertices of a face, counter-clockwise as seen from outside its cell.
std::vector<LocalIndex> vertices_of(const Mesh& mesh, const CellSide& face);

/// Numbers the vertices of a whole mesh in the order of its points.
void number_vertices(Mesh& mesh);

/// Why a mesh from gmsh can name groups, and have no element in any.
inline constexpr std::string_view lost_groups_explanation =
    "the mesh names physical groups, but every element has the tag 0, which is what Mesh.SaveAll "
    "(-save_all) does in gmsh's format 2.2. Save the mesh without that option, or in format 4.1.";

/// The user's reference to a boundary, by a group's name or number.
struct BoundaryName {
  std::string name;
  Origin origin;
};

/// The positions of the patches or zones that are in the group with this label, or failing that
/// with this number.
template <typename Set>
std::vector<int> sets_in_group(const Mesh& mesh, const std::vector<Set>& sets,
                               const std::string& name) {
  std::vector<int> found;
  for (const bool by_number : {false, true}) {
    const auto is_named = [&](int group) {
      const Group& each = mesh.groups[group];
      return (by_number ? std::to_string(each.number) : each.label()) == name;
    };
    for (int set = 0; set < count(sets); ++set) {
      if (std::ranges::any_of(sets[set].groups, is_named)) found.push_back(set);
    }
    if (!found.empty()) break;
  }
  return found;
}

/// Removes the points that no cell has, with their numbers if the mesh has any.
void drop_unused_points(Mesh& mesh);

/// Multiplies all coordinates.
void scale(Mesh& mesh, double factor);

/// The patches that make up a boundary. Throws an input error, which lists the boundaries, if
/// there is none of that name.
std::vector<int> patches_of(const Mesh& mesh, const BoundaryName& boundary);

/// The labels of the groups that have boundary faces.
std::vector<std::string> boundary_labels(const Mesh& mesh);

}  // namespace rotini
