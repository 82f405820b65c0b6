#pragma once

#include "phasta_core/support/state.hpp"
#include "solvers/flow/flow_domain.hpp"

namespace rotini {

struct BoundaryFlows {
  double net = 0;    ///< ∮ u·n
  double gross = 0;  ///< ∮ |u·n|
  double speed = 0;  ///< ∮ |u|

  /// The net flow into an enclosed domain that passes: 3% of the inflow.
  [[nodiscard]] double allowance() const { return 0.015 * gross; }
  /// Data that pass through zero leave only round-off, so the peak of this passes too.
  [[nodiscard]] double round_off() const { return 1e-4 * speed; }
};

/// Visits times all over the run, or only its start if the data do not vary. Returns those up to
/// where they stop being finite, which ends the run only when it gets there.
std::vector<double> sample_over_run(const TimeSettings& run, bool data_vary,
                                    const std::function<void(double time)>& visit);

/// What the formulas of a `GivenVelocity` or a `Frame` give at a point.
Vec3 given_velocity(const BoundaryCondition& condition, int dimension, const Vec3& position,
                    double time);

[[nodiscard]] Error net_flow_error(const Origin& origin, double outflow, double time);

/// Refuses boundary data that drive a net flow into or out of an enclosed domain.
class InflowCheck {
 public:
  /// Samples the data over the whole run. Collective.
  InflowCheck(FlowDomain& domain, const FlowSettings& settings);

  /// Checks the time that the domain's constraints are set to. Collective.
  void operator()(double time);

  void add_state(State& state);

  /// The largest imbalance that the mesh alone has caused, over the inflow, if it is not small.
  [[nodiscard]] double mesh_imbalance() const { return mesh_imbalance_; }

 private:
  [[nodiscard]] BoundaryFlows nodal_flows() const;
  [[nodiscard]] double formula_net_flow(double time) const;

  const FlowDomain* domain_;
  Origin origin_;
  bool moves_;  ///< whether the mesh does, which leaves only the present to check
  double least_allowance_ = 0;
  double mesh_imbalance_ = 0;
};

}  // namespace rotini
