#include "bc/inflow_check.hpp"

#include <algorithm>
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

std::vector<BoundaryFlows> summed(const Communicator& comm, std::vector<BoundaryFlows> flows) {
  std::vector<double> sums;
  for (const auto& [net, gross, speed] : flows) sums.insert(sums.end(), {net, gross, speed});
  comm.sum_in_place(sums);
  for (int k = 0; k < count(flows); ++k)
    flows[k] = {sums[flat(k, 3)], sums[flat(k, 3, 1)], sums[flat(k, 3, 2)]};
  return flows;
}

Vec3 given_velocity(const BoundaryCondition& condition, int dimension, const Vec3& position,
                    double time) {
  const auto* frame = condition.as<Frame>();
  return frame != nullptr ? constraint_of(*frame, dimension, position, time).offset()
                          : condition.as<GivenVelocity>()->velocity(position, time);
}

InflowCheck::InflowCheck(InflowData data, const InflowRun& run)
    : data_(std::move(data)),
      origin_(run.origin),
      moves_(run.mesh_moves),
      least_allowances_(data_.parts->size()) {
  const int samples = data_.vary_in_time && !moves_ && run.end > run.start ? 24 : 1;
  std::vector<std::pair<double, std::vector<BoundaryFlows>>> sampled;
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
  for (int part = 0; double& allowance : least_allowances_) {
    own.add_number("least_inflow_allowance" + (part > 0 ? fmt::format(".{}", part) : ""),
                   allowance);
    ++part;
  }
  state.add_optional(std::move(own));
}

void InflowCheck::allow_for(std::span<const BoundaryFlows> flows) {
  for (int part = 0; part < count(flows); ++part)
    least_allowances_[part] = std::max(least_allowances_[part], 1e-4 * flows[part].speed);
}

void InflowCheck::operator()(double time) {
  if (!data_.vary_in_time) return;
  const std::vector<BoundaryFlows> flows = data_.flows(time);
  if (moves_) allow_for(flows);
  check(time, flows);
}

void InflowCheck::check(double time, std::span<const BoundaryFlows> flows) {
  std::vector<double> true_net_flows;
  for (int part = 0; part < count(flows); ++part) {
    const auto [nodal_net, gross, speed] = flows[part];
    const double allowance = (0.015 * gross) + least_allowances_[part];  // 3% of the inflow
    if (std::abs(nodal_net) <= allowance) continue;
    // On a coarse mesh the nodal values miss a balance that the formulas themselves have.
    if (data_.true_net_flows && !moves_ && true_net_flows.empty())
      true_net_flows = data_.true_net_flows(time);
    const double net = true_net_flows.empty() ? nodal_net : true_net_flows[part];
    if (std::abs(net) > allowance) throw refusal(part, net, time);
    mesh_imbalance_ = std::max(mesh_imbalance_, 2 * std::abs(nodal_net) / gross);
  }
}

Error InflowCheck::refusal(int part, double net, double time) const {
  const std::string fault = fmt::format(
      "its boundary velocities give a net {} of {:.4g} at t = {:.6g}, which an incompressible "
      "fluid cannot have",
      net < 0 ? "inflow" : "outflow", std::abs(net), time);
  if (data_.parts->size() == 1) {
    return input_error(origin_,
                       "the domain is closed, but {}. Balance inflow and outflow, or make a "
                       "boundary an \"outflow\".",
                       fault);
  }
  return input_error(origin_,
                     "the mesh has {} parts that are not connected. The part {} has no outlet, but "
                     "{}. If the parts should be one, join them in gmsh with Coherence or "
                     "BooleanFragments. Otherwise give this part an \"outflow\".",
                     data_.parts->size(), data_.parts->extent(part), fault);
}

}  // namespace rotini
