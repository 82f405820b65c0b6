#pragma once

#include <functional>

#include "phasta_core/space/derived_fields.hpp"
#include "solvers/discretization/domain.hpp"

namespace rotini {

/// Recovers a flux, such as the viscous stress, at the nodes of walls from a field's gradient.
///
/// At order 1 the mean over a wall node's cells belongs to half their height, and the mean at its
/// neighbours off the wall to about the whole height. The line through the two gives the value on
/// the wall, to second order. Reactions would be as accurate on layers of cells, but on tetrahedra
/// they are full of the stabilization's noise. Above order 1 the cells' own gradients serve.
class WallGradients {
 public:
  /// Whether a face of a patch has a say at one of its nodes.
  using Faces = std::function<bool(int patch, LocalIndex node)>;
  /// Fills a row with the flux of a gradient ∂f_i/∂x_j.
  using Law = std::function<void(const Mat3& gradient, std::span<double> flux)>;

  /// For the mesh as it lies now, from the fluid's cells or else from the solids'. Collective. The
  /// domain must outlive this.
  WallGradients(const Domain& domain, Faces is_wall, bool in_solids = false);

  /// As [node][`width`], and zero off the walls.
  struct Fluxes {
    std::vector<double> on_wall;
    std::vector<double> in_cells;  ///< at order 1 the mean over the node's cells; else the same
  };
  /// Collective.
  [[nodiscard]] Fluxes operator()(const FieldView& field, const Law& law, int width,
                                  Quantity quantity);

  [[nodiscard]] bool has(LocalIndex node) const { return areas_[node] > 0; }
  /// Outward and of unit length, or zero where the faces' normals cancel.
  [[nodiscard]] Vec3 normal(LocalIndex node) const;
  /// The distance from a wall's node to the next in the fluid.
  [[nodiscard]] double height(LocalIndex node) const {
    return 2 * domain_->fluid_volumes()[node] /
           (lattice_areas_.empty() ? areas_ : lattice_areas_)[node];
  }

 private:
  /// One corner of a cell that touches a wall's node, or a neighbour of one.
  struct Corner {
    LocalIndex node;
    Vec3 slope;  ///< ∇N at the cell's centre
  };
  struct NearCell {
    LocalIndex first_corner;
    int corners;
    double volume;
    bool touches_wall;
  };

  void find_near_cells(bool in_solids);
  void add_near_cell(const Cell& cell, bool touches_wall);
  void find_levers();
  [[nodiscard]] std::span<const Corner> corners_of(const NearCell& cell) const {
    return std::span(corners_).subspan(cell.first_corner, cell.corners);
  }
  /// At each wall node, a weighted sum of a table over its neighbours off the wall. Collective.
  [[nodiscard]] std::vector<double> sum_off_wall(std::span<const double> table, int width,
                                                 Quantity quantity) const;
  [[nodiscard]] std::vector<double> from_own_slopes(const FieldView& field, const Law& law,
                                                    int width, Quantity quantity);

  const Domain* domain_;
  Faces is_wall_;
  std::vector<double> areas_;
  std::vector<double> lattice_areas_;  ///< above order 1, those that go with the lattice's volumes
  std::vector<double> normals_;        ///< [node][d], and not normalized
  NodalSlopes slopes_;

  // For order 1.
  std::vector<NearCell> cells_;
  std::vector<Corner> corners_;
  std::vector<double> volumes_;           ///< of each node's near cells
  std::vector<double> off_wall_weights_;  ///< `sum_off_wall` of ones
  std::vector<double> levers_;            ///< the first cell's height over the second's
};

}  // namespace rotini
