#pragma once

#include <span>
#include <vector>

#include "solvers/flow/flow_domain.hpp"

namespace rotini {

// The pressure is the last column of these tables. `volumes` are ∫ N of the owned rows, and
// `whole` is their sum over the ranks. Both are collective.

/// Spreads the sum of the continuity equations evenly over the volume.
void spread_net_flow(const Communicator& comm, std::span<const double> volumes, double whole,
                     std::span<double> residual, int width);
void remove_mean_pressure(const Communicator& comm, std::span<const double> volumes, double whole,
                          std::span<double> state, int width);

/// What fixes the constant in the pressure: an open boundary, or in an enclosed flow its mean.
///
/// There the continuity equations sum to the net outflow, which no correction can change. Removing
/// that sum makes the singular system consistent, so no node need be pinned. All calls are
/// collective.
class PressureLevel {
 public:
  explicit PressureLevel(const FlowDomain& domain);

  [[nodiscard]] bool is_enclosed() const { return enclosed_; }

  /// |Sᵀ ∫ N n dΓ| at each owned node: the force that a unit pressure puts on its free directions.
  [[nodiscard]] std::span<const double> open_areas() const { return open_areas_; }

  /// `spread_net_flow`, in an enclosed flow.
  void balance(std::span<double> residual, int width) const;
  /// The same for the owned nodes of another space, which have these volumes.
  void balance(std::span<double> residual, int width, std::span<const double> volumes) const;

  /// In an enclosed flow, gives the pressure in a state or a correction zero mean.
  void remove_mean(std::span<double> state) const;

 private:
  const FlowDomain* domain_;
  std::vector<double> open_areas_;
  bool enclosed_ = true;
};

}  // namespace rotini
