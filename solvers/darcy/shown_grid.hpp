#pragma once

#include "phasta_core/space/space.hpp"
#include "solvers/darcy/porous_medium.hpp"

namespace rotini {

/// Between a medium's cell tables and the mesh of the same cells, which is cut in another way. All
/// calls but the first are collective.
class ShownGrid {
 public:
  /// The mesh must outlive this.
  ShownGrid(const Communicator& comm, const Mesh& mesh, const Grid& grid);

  [[nodiscard]] const Space& space() const { return space_; }

  /// A row for each of the mesh's cells.
  [[nodiscard]] std::vector<double> on_mesh(std::span<const double> cells, int width) const {
    return exchange_.from_slab(cells, width);
  }
  /// From those, a nodal table of the means of the cells round each node.
  [[nodiscard]] std::vector<double> at_nodes(std::span<const double> on_mesh, int width) const;

  /// A nodal table that has each cell's value at its lowest corner, as a checkpoint can hold; and
  /// back.
  [[nodiscard]] std::vector<double> to_corners(std::span<const double> cells) const;
  [[nodiscard]] std::vector<double> from_corners(std::span<const double> nodal) const;

 private:
  [[nodiscard]] LocalIndex lowest_corner(const Cell& cell) const;

  Space space_;
  SlabExchange exchange_;
};

}  // namespace rotini
