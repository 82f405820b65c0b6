#pragma once

#include <span>
#include <vector>

#include "solvers/flow/flow_domain.hpp"

namespace rotini {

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

  /// In an enclosed flow, spreads the sum of the continuity equations, which are the last
  /// column of a table, evenly over the volume.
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
