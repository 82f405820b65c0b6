#pragma once

#include "phasta_core/algebra/block_matrix.hpp"
#include "solvers/scalar/scalar_bounds.hpp"

namespace rotini {

/// Takes over from discontinuity capturing and its limiter in a steady solve that they keep from
/// converging. Both have kinks, round which Newton's method can cycle.
///
/// In their place, each pair of neighbours exchanges the flux (d_i a_j + d_j a_i)(s_i − s_j), which
/// conserves the scalar. d_i is zero until node i leaves the bounds, and then rises by what should
/// bring it back. As no d_i ever falls, the equation ends as a linear one. a is one, but small on a
/// wall, whose flux this would otherwise raise.
class CapturingFallback {
 public:
  /// The pattern and the bounds must outlive this. `on_walls` are the owned nodes of the walls that
  /// pass a flux. Collective.
  CapturingFallback(const RowPattern& pattern, const ScalarBounds& bounds,
                    std::span<const LocalIndex> on_walls);

  /// Takes in one iteration, with the scalar's relative residual, the squared norm of the velocity
  /// that carries it, and its `Request::inertia`. Returns true if this takes over now.
  bool takes_over(double residual, double flow, double inertia);
  [[nodiscard]] bool is_active() const { return is_active_; }

  /// Raises d at the nodes that are beyond the bounds. `weights` are one over the root of each
  /// equation's size. Collective.
  void follow(std::span<const double> values, std::span<const double> weights);
  /// Adds the fluxes to the owned rows. Collective.
  void add_terms(std::span<const double> values, std::span<double> residual) const;
  void add_tangent(BlockMatrix& tangent) const;

 private:
  /// The owned values, with those of the other ranks' columns. Collective.
  [[nodiscard]] std::vector<double> by_column(std::span<const double> values) const;

  [[nodiscard]] double conductance(LocalIndex node, LocalIndex column) const {
    return (demands_[node] * shares_[column]) + (demands_[column] * shares_[node]);
  }

  const RowPattern* pattern_;
  const ScalarBounds* bounds_;
  double flow_ = 0;  ///< when the count of iterations began
  double least_residual_ = HUGE_VAL;
  int without_progress_ = 0;
  bool is_active_ = false;
  std::vector<double> demands_;  ///< d, by column
  std::vector<double> shares_;   ///< a, by column
};

}  // namespace rotini
