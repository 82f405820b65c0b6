#include "solvers/flow/inflow_check.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "bc/node_constraint.hpp"

namespace rotini {

void BoundaryFlows::add(const Vec3& velocity, const Vec3& normal, double area) {
  net += dot(velocity, normal);
  gross += std::abs(dot(velocity, normal));
  speed += norm(velocity) * area;
}

BoundaryFlows BoundaryFlows::summed(const Communicator& comm) const {
  std::array sums{net, gross, speed};
  comm.sum_in_place(sums);
  return {sums[0], sums[1], sums[2]};
}

Vec3 given_velocity(const BoundaryCondition& condition, int dimension, const Vec3& position,
                    double time) {
  const auto* frame = condition.as<Frame>();
  return frame != nullptr ? constraint_of(*frame, dimension, position, time).offset()
                          : condition.as<GivenVelocity>()->velocity(position, time);
}

InflowCheck::InflowCheck(InflowData data, const FlowSettings& settings)
    : data_(std::move(data)),
      origin_(settings.boundaries.origin),
      moves_(settings.mesh_mover() != nullptr) {
  const TimeSettings& run = settings.time;
  const int samples = data_.vary_in_time && !moves_ && run.scheme != Scheme::steady ? 24 : 1;
  std::vector<std::pair<double, BoundaryFlows>> sampled;
  for (int sample = 0; sample < samples; ++sample) {
    // Uneven, so that periodic data are not always met at the same phase.
    const double time = std::lerp(run.start, run.end, std::pow(sample / 23.0, 1.5));
    try {
      allow_for(sampled.emplace_back(time, data_.flows(time)).second);
    } catch (const Error& error) {
      // Data that stop being finite end the run only when it gets there.
      if (error.failure() == Failure::diverged) break;
      throw;
    }
  }
  for (const auto& [time, flows] : sampled) check(time, flows);
}

void InflowCheck::add_state(State& state) {
  if (!moves_) return;
  State own;
  own.add_number("least_inflow_allowance", least_allowance_);
  state.add_optional(std::move(own));
}

void InflowCheck::allow_for(const BoundaryFlows& flows) {
  least_allowance_ = std::max(least_allowance_, 1e-4 * flows.speed);
}

void InflowCheck::operator()(double time) {
  if (!data_.vary_in_time) return;
  const BoundaryFlows flows = data_.flows(time);
  if (moves_) allow_for(flows);
  check(time, flows);
}

void InflowCheck::check(double time, const BoundaryFlows& flows) {
  const double allowance = (0.015 * flows.gross) + least_allowance_;  // 3% of the inflow
  if (std::abs(flows.net) <= allowance) return;
  // On a coarse mesh the nodal values miss a balance that the formulas themselves have.
  const double net = data_.true_net_flow && !moves_ ? data_.true_net_flow(time) : flows.net;
  if (std::abs(net) <= allowance) {
    mesh_imbalance_ = std::max(mesh_imbalance_, 2 * std::abs(flows.net) / flows.gross);
    return;
  }
  throw input_error(origin_,
                    "the domain is closed, but its boundary velocities give a net {} of {:.4g} at "
                    "t = {:.6g}, which an incompressible fluid cannot have. Balance inflow and "
                    "outflow, or make a boundary an \"outflow\".",
                    net < 0 ? "inflow" : "outflow", std::abs(net), time);
}

}  // namespace rotini
