#pragma once

#include "phasta_core/space/field.hpp"
#include "phasta_core/support/state.hpp"
#include "solvers/discretization/domain.hpp"

namespace rotini {

/// Shortens the pseudo-time step of a turbulent flow at the nodes that Newton's method moves too
/// far. Where a layer separates, the tangent is close to singular on a few nodes. A step that is
/// short enough for those would stall the rest, and would follow any unsteadiness of the flow.
class LocalDamping {
 public:
  /// The domain must outlive this.
  explicit LocalDamping(const Domain& domain) : domain_(&domain), added_(domain.space.zeros(1)) {}

  /// Takes in a correction, and returns its largest change of velocity over a typical speed. That
  /// is `least_speed`, unless the flow is far faster somewhere. Collective.
  double follow(const FieldView& velocity, const FieldView& correction, double least_speed,
                bool is_newtons);
  /// What a node adds to `Request::inertia`.
  [[nodiscard]] double added(LocalIndex node) const { return added_[node]; }

  /// Collective.
  void add_state(State& state);

 private:
  const Domain* domain_;
  std::vector<double> added_;
};

}  // namespace rotini
