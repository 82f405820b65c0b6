#pragma once

#include "phasta_core/basis/cell_map.hpp"
#include "phasta_core/space/boundary_geometry.hpp"
#include "phasta_core/space/high_order_block.hpp"

namespace rotini {

/// The continuous functions of a lattice's order on its mesh, and the cells in blocks.
///
/// A table of the space holds such a function either as its values at the nodes, or as the
/// coefficients of the basis. The two have the same rows, and in the nodal basis the same numbers.
class HighOrderSpace {
 public:
  /// Throws an input error if a curved cell is tangled, or periodic faces are cut differently.
  /// Collective. The space must outlive this, and `copies` are those that it was made with.
  HighOrderSpace(const Space& space, std::span<const VertexCopy> copies, Family basis);

  [[nodiscard]] const Space& space() const { return *space_; }
  [[nodiscard]] Family basis() const { return basis_; }
  [[nodiscard]] std::span<const HighOrderBlock> blocks() const { return blocks_; }
  [[nodiscard]] std::span<const HighOrderFaces> face_blocks() const { return face_blocks_; }
  /// The leading blocks of those two lists, as in a `Space`.
  [[nodiscard]] std::span<const HighOrderBlock> fluid_blocks() const { return fluid_only(blocks_); }
  [[nodiscard]] std::span<const HighOrderFaces> fluid_face_blocks() const {
    return fluid_only(face_blocks_);
  }

  /// These convert a table of up to four columns, whose ghosts are and stay up to date. Collective.
  void to_values(std::span<double> table, int width, Quantity quantity) const;
  void to_coefficients(std::span<double> table, int width, Quantity quantity) const;

  /// The map at each point of the block's `GaussGrid`, as [element][point].
  [[nodiscard]] std::vector<MappedPoint> grid_points(const HighOrderBlock& block) const;
  /// ∫ N dΩ over these blocks of all ranks, for the Lagrange function N of each node. Some are
  /// negative. Not with bubbles. Collective.
  [[nodiscard]] std::vector<double> node_integrals(std::span<const HighOrderBlock> blocks) const;

  /// After the space has moved. The cells' `map` does not follow.
  void measure_faces();
  /// Those of one face block, as [element][point].
  [[nodiscard]] const std::vector<FacePoint>& face_points(int face_block) const {
    return face_points_[face_block];
  }
  /// With the Lagrange functions.
  [[nodiscard]] std::vector<FaceShare> face_integrals() const;
  /// The same, but with positive areas: an integral can be zero or negative, and then gives no
  /// direction. So a triangle without a bubble has its normals at the nodes.
  [[nodiscard]] std::vector<FaceShare> face_shares() const;

 private:
  void make_cell_blocks(const Graph& cell_nodes);
  void make_face_blocks(const Graph& cell_nodes);
  void measure_face_block(int index);
  void orient_modes(std::span<const GlobalIndex> labels);
  void check_periodic_edges(std::span<const GlobalIndex> labels) const;
  void check_curved_cells() const;

  const Space* space_;
  Family basis_;
  std::vector<HighOrderBlock> blocks_;
  std::vector<HighOrderFaces> face_blocks_;
  std::vector<std::vector<FacePoint>> face_points_;
  std::vector<std::vector<LocalIndex>> face_cells_;
  /// A rule on one side, and the modes of the maps there.
  struct SideRule {
    Quadrature points;
    ModeTables modes;
  };
  std::vector<std::shared_ptr<SideRule>> face_rules_;
  mutable std::map<int, ModeTables> grid_modes_;  ///< by the points of a line
  mutable std::vector<double> given_;
};

}  // namespace rotini
