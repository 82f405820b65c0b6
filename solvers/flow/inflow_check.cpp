#include "solvers/flow/inflow_check.hpp"

#include <algorithm>

namespace rotini {

Vec3 given_velocity(const BoundaryCondition& condition, int dimension, const Vec3& position,
                    double time) {
  const auto* frame = condition.as<Frame>();
  return frame != nullptr ? constraint_of(*frame, dimension, position, time).offset()
                          : condition.as<GivenVelocity>()->velocity(position, time);
}

Error net_flow_error(const Origin& origin, double outflow, double time) {
  return input_error(origin,
                     "the domain is closed, but its boundary velocities give a net {} of {:.4g} at "
                     "t = {:.6g}, which an incompressible fluid cannot have. Balance inflow and "
                     "outflow, or make a boundary an \"outflow\".",
                     outflow < 0 ? "inflow" : "outflow", std::abs(outflow), time);
}

std::vector<double> sample_over_run(const TimeSettings& run, bool data_vary,
                                    const std::function<void(double time)>& visit) {
  const int samples = data_vary && run.scheme != Scheme::steady ? 24 : 1;
  std::vector<double> times;
  for (int sample = 0; sample < samples; ++sample) {
    // Uneven, so that periodic data are not always met at the same phase.
    const double time = std::lerp(run.start, run.end, std::pow(sample / 23.0, 1.5));
    try {
      visit(time);
    } catch (const Error& error) {
      if (error.failure() == Failure::diverged) break;
      throw;
    }
    times.push_back(time);
  }
  return times;
}

InflowCheck::InflowCheck(FlowDomain& domain, const FlowSettings& settings)
    : domain_(&domain),
      origin_(settings.boundaries.origin),
      moves_(settings.mesh_mover() != nullptr) {
  const bool vary = !moves_ && domain.constraints.vary_in_time();
  const std::vector<double> times = sample_over_run(settings.time, vary, [&](double time) {
    domain.constraints.set_time(time);
    least_allowance_ = std::max(least_allowance_, nodal_flows().round_off());
  });
  for (const double time : times) {
    domain.constraints.set_time(time);
    (*this)(time);
  }
  domain.constraints.set_time(0);
}

void InflowCheck::add_state(State& state) {
  if (!moves_) return;
  State own;
  own.add_number("least_inflow_allowance", least_allowance_);
  state.add_optional(std::move(own));
}

BoundaryFlows InflowCheck::nodal_flows() const {
  const Space& space = domain_->space;
  const int dimension = space.dimension();
  std::vector<double> given = space.zeros(dimension);
  domain_->constraints.impose(given, dimension);
  space.update_ghosts(given, dimension, Quantity::vector);
  std::array<double, 3> sums{};
  for (const FaceShare& share : domain_->face_integrals()) {
    const auto* fluxes = domain_->conditions[share.patch].as<GivenFluxes>();
    const Vec3 velocity = fluxes != nullptr && fluxes->normal_velocity
                              ? *fluxes->normal_velocity * normalized(share.normal)
                              : load_vector(given, share.node, dimension, dimension);
    sums[0] += dot(velocity, share.normal);
    sums[1] += std::abs(dot(velocity, share.normal));
    sums[2] += norm(velocity) * share.area;
  }
  space.comm().sum_in_place(sums);
  return {sums[0], sums[1], sums[2]};
}

double InflowCheck::formula_net_flow(double time) const {
  const Space& space = domain_->space;
  double net = 0;
  space.comm().agree([&] {
    for (const FaceBlock& block : space.face_blocks()) {
      const BoundaryCondition& condition = domain_->conditions[block.patch];
      if (!condition.is<GivenVelocity, Frame>()) continue;
      for (const auto& [position, area] : face_points(space, block))
        net += dot(area, given_velocity(condition, space.dimension(), position, time));
    }
  });
  net = space.comm().sum(net);
  for (const std::vector<int>& patches :
       patches_by_table(domain_->conditions,
                        [](const BoundaryCondition& each) { return each.is<FlowRate>(); })) {
    net -= domain_->conditions[patches[0]].as<FlowRate>()->flow_rate(time);
  }
  return net;
}

void InflowCheck::operator()(double time) {
  const BoundaryFlows flows = nodal_flows();
  if (moves_) least_allowance_ = std::max(least_allowance_, flows.round_off());
  const double allowance = flows.allowance() + least_allowance_;
  if (std::abs(flows.net) <= allowance) return;
  // On a coarse mesh the nodal values miss a balance that the formulas themselves have.
  const bool has_formulas = !moves_ && !domain_->conditions[0].is<GivenFluxes>();
  const double net = has_formulas ? formula_net_flow(time) : flows.net;
  if (std::abs(net) <= allowance) {
    mesh_imbalance_ = std::max(mesh_imbalance_, 2 * std::abs(flows.net) / flows.gross);
    return;
  }
  throw net_flow_error(origin_, net, time);
}

}  // namespace rotini
