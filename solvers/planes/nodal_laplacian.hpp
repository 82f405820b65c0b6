#pragma once

#include "solvers/planes/plane_domain.hpp"

namespace rotini {

/// The Laplacian within the plane of a field of order 1, whose cells have none of their own: the
/// divergence of the gradient, with each projected on the nodes by the lumped mass.
class NodalLaplacian {
 public:
  /// Collective. The domain must outlive this.
  explicit NodalLaplacian(const PlaneDomain& domain);

  /// The Laplacian of each column of a table with one row a node, whose ghosts are up to date.
  /// Valid until the next call. Collective.
  std::span<const double> operator()(std::span<const double> table, int width);

 private:
  const Space* space_;
  Graph neighbours_;
  std::vector<std::array<double, 2>> weights_;  ///< this rank's part of ∫ N_a ∇N_b / ∫ N_a
  std::vector<double> gradient_;                ///< [node][direction][column]
  std::vector<double> laplacian_;
};

}  // namespace rotini
