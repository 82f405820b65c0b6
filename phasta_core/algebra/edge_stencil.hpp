#pragma once

#include <span>
#include <vector>

#include "phasta_core/algebra/sparsity.hpp"

namespace rotini {

/// The gradient and the Laplacian of order 1 as sums over the edges at each owned node i:
///
///     V ∇φ = Σ c (φ_j − φ_i)        V Δφ = Σ w (φ_j − φ_i)
///
/// The integrals are taken at the cells' corners. A brick then couples only the ends of its edges,
/// with positive w however flat it is, as a finite volume would.
class EdgeStencil {
 public:
  struct Edge {
    LocalIndex entry = 0;  ///< of the sparsity
    LocalIndex column = 0;
    double conductance = 0;  ///< w = −∫ ∇N_i·∇N_j
    Vec3 area;               ///< c = ∫ N_i ∇N_j
  };

  /// Over the fluid's cells, of which this is the sparsity. It must outlive this. Collective.
  explicit EdgeStencil(const Sparsity& sparsity);

  [[nodiscard]] const Sparsity& sparsity() const { return *sparsity_; }
  [[nodiscard]] std::span<const Edge> edges(LocalIndex node) const {
    return {edges_.begin() + starts_[node], edges_.begin() + starts_[node + 1]};
  }
  /// Zero within a solid.
  [[nodiscard]] double volume(LocalIndex node) const { return volumes_[node]; }
  /// The longest edge of the node's cells.
  [[nodiscard]] double spacing(LocalIndex node) const { return spacings_[node]; }

  /// ∂u_i/∂x_j, from a table with a vector for each column.
  [[nodiscard]] Mat3 gradient(LocalIndex node, std::span<const Vec3> vectors) const;

 private:
  /// Across a rotationally periodic boundary, a column's vector must be turned.
  struct TurnedEdge {
    LocalIndex node = 0;
    LocalIndex column = 0;
    Vec3 area;
    Mat3 change;  ///< the rotation, less the identity
  };
  /// What one pair of nodes has gathered.
  struct Sums {
    double conductance = 0;
    Vec3 area;
    double spacing = 0;
  };

  void add_cell(const ElementBlock& block, int element, const LocalIndex* entries,
                std::span<Sums> sums);
  /// Brings the outbox to its owners. Collective.
  void deliver(std::span<Sums> sums);

  const Sparsity* sparsity_;
  std::vector<std::ptrdiff_t> starts_{0};
  std::vector<Edge> edges_;
  std::vector<TurnedEdge> turned_;  ///< in rising order of node
  std::vector<double> volumes_;
  std::vector<double> spacings_;
};

}  // namespace rotini
