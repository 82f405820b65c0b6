#pragma once

#include <span>
#include <vector>

#include "bc/reaction_shares.hpp"
#include "solvers/flow/terms/flow_terms.hpp"
#include "solvers/monitors/monitored_boundaries.hpp"

namespace rotini {

/// The forces and the torques on the boundaries of a mesh.
///
/// Where velocity is constrained, the force is the reaction: the residual that the constraint
/// removed. It converges faster than the stress on the faces. A node on the seam of two boundaries
/// has one reaction for both, so each face takes its own stress, and the rest is shared by area.
class BoundaryMonitors {
 public:
  /// Collective. The arguments must outlive this.
  BoundaryMonitors(const FlowDomain& domain, const FlowTerms& terms);

  /// ∫ N σ n dΓ over the faces that hold the velocity, at the owned nodes: the unconstrained
  /// residual of the state with these values, without the tractions that those faces put in it.
  /// Collective.
  [[nodiscard]] std::vector<double> reactions(std::span<const double> values,
                                              std::span<const double> residual) const;

  /// The force on this rank's faces of each patch, and its torque about any centre, from the
  /// pressure less its datum. The values, the owned rows of `reactions` and the terms' loads must
  /// belong to the same time. Collective.
  [[nodiscard]] std::vector<FlowSums> loads(std::span<const double> values,
                                            std::span<const double> reactions,
                                            const std::optional<Vec3>& centre) const;

 private:
  /// The torque of the stress that a patch's own cells give it.
  [[nodiscard]] Vec3 own_torque(int patch, std::span<const double> values,
                                const Vec3& centre) const;

  const FlowDomain* domain_;
  const FlowTerms* terms_;
  ReactionShares shares_;  ///< for each of the domain's shares
};

}  // namespace rotini
