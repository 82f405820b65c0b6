#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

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
  std::vector<int> groups;  ///< positions in `Mesh::groups`
};

/// The cells that belong to exactly these groups, in the same way.
using Zone = Patch;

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

/// The patches that make up a boundary. Throws an input error, which lists the boundaries, if
/// there is none of that name.
std::vector<int> patches_of(const Mesh& mesh, const BoundaryName& boundary);

/// The labels of the groups that have boundary faces.
std::vector<std::string> boundary_labels(const Mesh& mesh);

}  // namespace rotini
