#pragma once

#include <functional>

#include "phasta_core/support/state.hpp"
#include "solvers/flow/flow_settings.hpp"

namespace rotini {

struct BoundaryFlows {
  double net = 0;    ///< ∮ u·n
  double gross = 0;  ///< ∮ |u·n|
  double speed = 0;  ///< ∮ |u|

  /// For a piece of the boundary with this ∫ n dΓ and this area.
  void add(const Vec3& velocity, const Vec3& normal, double area);
  /// Over all ranks. Collective.
  [[nodiscard]] BoundaryFlows summed(const Communicator& comm) const;
};

/// What the formulas of a `GivenVelocity` or a `Frame` give at a point.
Vec3 given_velocity(const BoundaryCondition& condition, int dimension, const Vec3& position,
                    double time);

/// The boundary data of an enclosed domain. Both functions take a time, and are collective.
struct InflowData {
  bool vary_in_time = false;
  std::function<BoundaryFlows(double)> flows;
  /// That of the formulas, if `flows` has only their values at the nodes.
  std::function<double(double)> true_net_flow;
};

/// Refuses data that drive a net flow into or out of an enclosed domain.
class InflowCheck {
 public:
  /// Samples the data over the whole run. Collective.
  InflowCheck(InflowData data, const FlowSettings& settings);

  /// Does nothing if the data do not vary. Collective.
  void operator()(double time);
  void add_state(State& state);
  /// The largest imbalance that the mesh alone has caused, over the inflow, if it is not small.
  [[nodiscard]] double mesh_imbalance() const { return mesh_imbalance_; }

 private:
  /// Data that pass through zero leave only round-off, so that of their peak always passes.
  void allow_for(const BoundaryFlows& flows);
  void check(double time, const BoundaryFlows& flows);

  InflowData data_;
  Origin origin_;
  bool moves_;  ///< whether the mesh does, which leaves only the present to check
  double least_allowance_ = 0;
  double mesh_imbalance_ = 0;
};

}  // namespace rotini
