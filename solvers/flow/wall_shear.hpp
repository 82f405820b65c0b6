#pragma once

#include "phasta_core/space/derived_fields.hpp"
#include "solvers/flow/boundary_monitors.hpp"

namespace rotini {

/// The tangential traction of the fluid on the walls, and on boundaries that move along themselves.
///
/// At order 1 it comes from the reactions, which converge faster than the gradient in a cell. Above
/// that the gradient is as accurate, and a node's share of the area can vanish, so it comes from
/// the gradient.
class WallShear {
 public:
  /// Collective. The arguments must outlive this.
  WallShear(const FlowDomain& domain, const FlowTerms& terms, const BoundaryMonitors& monitors);

  /// As [node][d], and zero off the walls. `reactions` may be null. Collective.
  [[nodiscard]] std::vector<double> operator()(std::span<const double> values,
                                               const std::vector<double>* reactions);

 private:
  /// Whether a face has a say at its node. A wall at rest has it alone.
  [[nodiscard]] bool counts(int patch, LocalIndex node) const;
  /// Both give the force on each node's faces, as [node][d + 1], and then their area.
  [[nodiscard]] std::vector<double> from_reactions(std::span<const double> values,
                                                   const std::vector<double>* reactions) const;
  [[nodiscard]] std::vector<double> from_gradients(std::span<const double> values);

  const FlowDomain* domain_;
  const FlowTerms* terms_;
  const BoundaryMonitors* monitors_;
  std::vector<double> resting_areas_;
  std::vector<double> normals_;  ///< laid out as a state, and not normalized
  NodalSlopes slopes_;
};

}  // namespace rotini
