#pragma once

#include <span>
#include <vector>

#include "solvers/flow/flow_terms.hpp"
#include "solvers/monitored_boundaries.hpp"
#include "solvers/solver.hpp"

namespace rotini {

/// The force on, the flow through and the mean pressure of some boundaries.
///
/// Where velocity is constrained, the force is the reaction: the residual that the constraint
/// removed. It converges faster than the stress on the faces. A node on the seam of two boundaries
/// has one reaction for both, so each face takes its own stress, and the rest is shared by area.
class BoundaryMonitors {
 public:
  /// Throws an input error if a name is not in the mesh. Collective. The first two must outlive
  /// this.
  BoundaryMonitors(const FlowDomain& domain, const FlowTerms& terms,
                   const std::vector<BoundaryName>& boundaries);

  /// ∫ N σ n dΓ over the faces that hold the velocity, at the owned nodes: the unconstrained
  /// residual of the state with these values, without the tractions that those faces put in it.
  /// Collective.
  [[nodiscard]] std::vector<double> reactions(std::span<const double> values,
                                              std::span<const double> residual) const;

  /// The values, the owned rows of `reactions` and the terms' loads must belong to the
  /// same time. Collective.
  void add_forces(std::span<const double> values, std::span<const double> reactions,
                  std::vector<NamedValue>& columns) const;

  /// The torque on each about a point, from the same. Collective.
  void add_torques(std::span<const double> values, std::span<const double> reactions,
                   const Vec3& centre, std::vector<NamedValue>& columns) const;
  /// The mean size of a vector on each, as NAME.`column`. Collective.
  void add_mean_sizes(const FieldView& field, const std::string& column,
                      std::vector<NamedValue>& columns) const;

  /// The box round the nodes of each, as NAME.xmin and so on. Collective.
  void add_extents(std::vector<NamedValue>& columns) const;

  [[nodiscard]] bool empty() const { return boundaries_.empty(); }

 private:
  struct Forces {
    std::vector<Vec3> by_patch;  ///< of the fluid on this rank's faces
    /// For each of the domain's shares: the force on it that its own cell's stress does not
    /// explain.
    std::vector<Vec3> remainders;
  };

  [[nodiscard]] Forces forces(std::span<const double> values,
                              std::span<const double> reactions) const;

  const FlowDomain* domain_;
  const FlowTerms* terms_;
  MonitoredBoundaries boundaries_;
  std::vector<double> reaction_fractions_;  ///< of its node's rest, for each of the domain's shares
};

}  // namespace rotini
