#pragma once

#include <cstdint>
#include <numbers>
#include <optional>
#include <span>
#include <vector>

#include "phasta_core/basis/cell_map.hpp"
#include "phasta_core/basis/planes.hpp"
#include "phasta_core/space/element_block.hpp"
#include "phasta_core/space/lattice.hpp"
#include "phasta_core/space/numbering.hpp"
#include "phasta_core/space/symmetric.hpp"

namespace rotini {

/// How the leading components of a nodal field turn across a rotationally periodic boundary.
/// Any components after those are scalars.
enum class Quantity : std::uint8_t { scalar, vector, symmetric_tensor };

/// Turns the quantity that a row begins with.
void rotate(std::span<double> row, const Mat3& rotation, int dimension, Quantity quantity);

/// In cylindrical coordinates x is the axis and y the radius, and every integral goes once round.
enum class Coordinates : std::uint8_t { cartesian, cylindrical };

/// A ghost whose vectors are `rotation` times its owner's.
struct RotatedNode {
  LocalIndex node = 0;
  Mat3 rotation;
};

/// The nodes on one rank's part of a lattice, and its cells of order 1 in blocks.
///
/// A nodal field is a table with a row for each node: the owned nodes, then the ghosts. With
/// planes, a solution has a row for each plane of each node. The calls here that take a width see
/// those as one.
class Space {
 public:
  /// Collective. The mesh must outlive the space.
  Space(const Communicator& comm, Lattice lattice, std::span<const VertexCopy> copies = {},
        Coordinates system = Coordinates::cartesian,
        const std::optional<PlaneSettings>& along_z = {});
  Space(const Communicator& comm, const Mesh& mesh, std::span<const VertexCopy> copies = {})
      : Space(comm, Lattice(mesh), copies) {}

  [[nodiscard]] const Communicator& comm() const { return comm_; }
  [[nodiscard]] const Lattice& lattice() const { return lattice_; }
  /// The lattice's fine mesh, which never moves.
  [[nodiscard]] const Mesh& mesh() const { return lattice_.fine_mesh(); }
  [[nodiscard]] int dimension() const { return lattice_.mesh().dimension; }

  [[nodiscard]] LocalIndex owned_nodes() const { return numbering_.owned; }
  [[nodiscard]] LocalIndex nodes() const { return owned_nodes() + count(numbering_.ghost_sources); }
  [[nodiscard]] GlobalIndex global_nodes() const { return global_nodes_; }
  [[nodiscard]] LocalIndex node_of_vertex(LocalIndex vertex) const {
    return numbering_.node_of_vertex[vertex];
  }
  /// Those of a cell of the lattice's own mesh, in the order of its reference element.
  [[nodiscard]] std::vector<LocalIndex> nodes_of(LocalIndex cell) const;
  /// As the blocks hold them, which keeps neighbours close.
  [[nodiscard]] std::vector<LocalIndex> cells_in_order() const;

  /// For each node, those that share a cell of the lattice's own mesh with it.
  [[nodiscard]] Graph neighbours() const { return node_graph(nodes_of_cells(), nodes()); }
  [[nodiscard]] Graph nodes_of_cells() const;
  [[nodiscard]] RemoteIndex owner_of(LocalIndex node) const;

  /// In rising order of node.
  [[nodiscard]] std::span<const RotatedNode> rotated_nodes() const { return rotated_; }
  /// Null for a node that is not rotated.
  [[nodiscard]] const Mat3* rotation_of(LocalIndex node) const;

  [[nodiscard]] std::span<const ElementBlock> blocks() const { return blocks_; }
  [[nodiscard]] std::span<const FaceBlock> face_blocks() const { return face_blocks_; }
  /// The leading blocks of those two lists, which are all of them unless the mesh has solids.
  [[nodiscard]] std::span<const ElementBlock> fluid_blocks() const { return fluid_only(blocks_); }
  [[nodiscard]] std::span<const FaceBlock> fluid_face_blocks() const {
    return fluid_only(face_blocks_);
  }
  /// The nodes that no fluid cell of any rank has, with the ghosts, in rising order.
  [[nodiscard]] std::span<const LocalIndex> solid_nodes() const { return solid_nodes_; }
  [[nodiscard]] std::span<const LocalIndex> owned_solid_nodes() const {
    return {solid_nodes_.begin(), std::ranges::lower_bound(solid_nodes_, owned_nodes())};
  }

  /// The geometry as a nodal field of `dimension` components. Periodic copies have their own.
  [[nodiscard]] std::span<const double> coordinates() const { return coordinates_; }
  [[nodiscard]] Vec3 position(LocalIndex node) const {
    return load_vector(coordinates_, node, dimension(), dimension());
  }

  /// Puts each node at its place in the mesh plus its row of a table with the ghosts up to date. A
  /// bubble's node follows the rest of its cell.
  void displace(std::span<const double> displacement);
  /// Of every node, as [node][d].
  [[nodiscard]] std::vector<double> displacement() const;
  /// Whether `displace` has been called, as it is from the start for a mesh that will move.
  [[nodiscard]] bool has_moved() const { return moves_ > 0; }
  /// How often it has been called.
  [[nodiscard]] long moves() const { return moves_; }
  /// Of a cell of the lattice's own mesh, as it lies now.
  [[nodiscard]] CellMap cell_map(LocalIndex cell) const;

  [[nodiscard]] Coordinates system() const { return system_; }
  [[nodiscard]] bool is_axisymmetric() const { return system_ == Coordinates::cylindrical; }
  /// The true volume or area that a unit of the mesh's stands for.
  [[nodiscard]] double measure_at(const Vec3& position) const {
    return is_axisymmetric() ? 2 * std::numbers::pi * position[1] : 1;
  }

  /// Null unless a 2D mesh is continued along z.
  [[nodiscard]] const Planes* planes() const { return planes_ ? &*planes_ : nullptr; }
  [[nodiscard]] int rows_a_node() const { return planes_ ? planes_->size() : 1; }
  [[nodiscard]] LocalIndex rows() const { return nodes() * rows_a_node(); }
  [[nodiscard]] LocalIndex owned_rows() const { return owned_nodes() * rows_a_node(); }
  /// From a table that is in the order of the vertices.
  [[nodiscard]] LocalIndex row_of_vertex_row(LocalIndex row) const {
    return (node_of_vertex(row / rows_a_node()) * rows_a_node()) + (row % rows_a_node());
  }
  /// The components of a position or a vector.
  [[nodiscard]] int directions() const { return planes_ ? 3 : dimension(); }
  [[nodiscard]] Vec3 row_position(LocalIndex row) const;
  /// For a position whose z may be an angle. The second takes a vector there along with it.
  [[nodiscard]] Vec3 to_cartesian(const Vec3& position) const;
  [[nodiscard]] Mat3 axes_at(const Vec3& position) const;

  [[nodiscard]] std::vector<double> zeros(int width) const {
    return std::vector<double>(flat(nodes(), width));
  }

  /// Copies the owners' rows to their ghosts. Collective.
  void update_ghosts(std::span<double> field, int width, Quantity quantity) const;
  void update_ghosts(std::span<float> field, int width, Quantity quantity) const;

  /// Adds the ghosts' rows to their owners', and leaves the ghosts' undefined. Collective.
  void sum_to_owners(std::span<double> field, int width, Quantity quantity) const;
  void sum_to_owners(std::span<float> field, int width, Quantity quantity) const;

  /// Both in turn, so that every row holds the sum. Collective.
  void sum_everywhere(std::span<double> field, int width, Quantity quantity) const {
    sum_to_owners(field, width, quantity);
    update_ghosts(field, width, quantity);
  }

 private:
  void make_cell_and_face_blocks();
  void find_solid_nodes();
  /// Turns the rows of the rotated periodic copies from their masters' axes to their own, or back.
  template <typename T>
  void turn_copies(std::span<T> field, int width, Quantity quantity, bool back) const;

  Communicator comm_;
  Lattice lattice_;
  Coordinates system_;
  std::optional<Planes> planes_;
  long moves_ = 0;
  Numbering numbering_;
  GhostExchange exchange_;
  GlobalIndex global_nodes_;
  std::vector<RotatedNode> rotated_;
  std::vector<double> coordinates_;
  std::vector<ElementBlock> blocks_;
  std::vector<LocalIndex> place_of_cell_;  ///< as if all blocks were full
  std::vector<FaceBlock> face_blocks_;
  std::vector<LocalIndex> solid_nodes_;
};

}  // namespace rotini
