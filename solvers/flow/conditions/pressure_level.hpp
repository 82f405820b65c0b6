#pragma once

#include <span>
#include <vector>

#include "solvers/flow/conditions/flow_domain.hpp"

namespace rotini {

// The pressure is the last column of these tables. `volumes` are ∫ N of the owned rows, and
// `whole` is their sum over the ranks. Both are collective.

/// Spreads the sum of the continuity equations evenly over the volume.
void spread_net_flow(const Communicator& comm, std::span<const double> volumes, double whole,
                     std::span<double> residual, int width);
void remove_mean_pressure(const Communicator& comm, std::span<const double> volumes, double whole,
                          std::span<double> state, int width);

/// What fixes the constant in the pressure of each connected part of the mesh: an open boundary, or
/// in a closed part its mean.
///
/// There the continuity equations sum to the net outflow, which no correction can change. Removing
/// that sum makes the singular system consistent, so no node need be pinned. Calls that are not
/// plain accessors are collective.
class PressureLevel {
 public:
  explicit PressureLevel(const FlowDomain& domain);

  [[nodiscard]] bool is_closed(int part) const { return !is_open_[part]; }
  [[nodiscard]] int closed_parts() const { return closed_parts_; }
  /// Whether all parts are closed.
  [[nodiscard]] bool is_enclosed() const { return closed_parts_ == count(is_open_); }
  /// As `NodalOperator::anchors`.
  [[nodiscard]] std::span<const LocalIndex> anchors() const { return anchors_; }

  /// |Sᵀ ∫ N n dΓ| at each owned node: the force that a unit pressure puts on its free directions.
  [[nodiscard]] std::span<const double> open_areas() const { return open_areas_; }

  /// `spread_net_flow`, in each closed part.
  void balance(std::span<double> residual, int width) const;
  /// Gives the pressure in a state or a correction zero mean, in each closed part.
  void remove_mean(std::span<double> state) const;

 private:
  /// For each closed part, the sum of a term at its owned nodes over its volume. Zero for others.
  [[nodiscard]] std::vector<double> per_volume(const std::function<double(LocalIndex)>& term) const;

  const FlowDomain* domain_;
  std::vector<double> open_areas_;
  std::vector<bool> is_open_;  ///< by part
  int closed_parts_ = 0;
  std::vector<LocalIndex> anchors_;
};

}  // namespace rotini
