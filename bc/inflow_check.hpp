#pragma once

#include <functional>

#include "bc/conditions.hpp"
#include "phasta_core/space/connected_parts.hpp"
#include "phasta_core/support/state.hpp"

namespace rotini {

struct BoundaryFlows {
  double net = 0;    ///< ∮ u·n
  double gross = 0;  ///< ∮ |u·n|
  double speed = 0;  ///< ∮ |u|

  /// For a piece of the boundary with this ∫ n dΓ and this area.
  void add(const Vec3& velocity, const Vec3& normal, double area);
};

/// Sums each over all ranks. Collective.
std::vector<BoundaryFlows> summed(const Communicator& comm, std::vector<BoundaryFlows> flows);

/// What the formulas of a `GivenVelocity` or a `Frame` give at a point.
Vec3 given_velocity(const BoundaryCondition& condition, int dimension, const Vec3& position,
                    double time);

/// The boundary data of the closed parts of a domain. Both functions take a time, give an entry for
/// each part, which is zero for an open one, and are collective.
struct InflowData {
  const ConnectedParts* parts = nullptr;
  bool vary_in_time = false;
  std::function<std::vector<BoundaryFlows>(double)> flows;
  /// The net flows of the formulas, if `flows` has only their values at the nodes.
  std::function<std::vector<double>(double)> true_net_flows;
};

/// What the check must know of a run.
struct InflowRun {
  Origin origin;  ///< of its boundaries
  bool mesh_moves = false;
  double start = 0;
  double end = 0;  ///< the same as the start in a steady solve
};

/// Refuses data that drive a net flow into or out of a closed part.
class InflowCheck {
 public:
  /// Samples the data over the whole run. Collective.
  InflowCheck(InflowData data, const InflowRun& run);

  /// Does nothing if the data do not vary. Collective.
  void operator()(double time);
  void add_state(State& state);
  /// The largest imbalance that the mesh alone has caused, over the inflow, if it is not small.
  [[nodiscard]] double mesh_imbalance() const { return mesh_imbalance_; }

 private:
  /// Data that pass through zero leave only round-off, so that of their peak always passes.
  void allow_for(std::span<const BoundaryFlows> flows);
  void check(double time, std::span<const BoundaryFlows> flows);
  [[nodiscard]] Error refusal(int part, double net, double time) const;

  InflowData data_;
  Origin origin_;
  bool moves_;  ///< whether the mesh does, which leaves only the present to check
  std::vector<double> least_allowances_;  ///< by part
  double mesh_imbalance_ = 0;
};

}  // namespace rotini
