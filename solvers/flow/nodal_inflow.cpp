#include "solvers/flow/nodal_inflow.hpp"

namespace rotini {
namespace {

BoundaryFlows nodal_flows(const FlowDomain& domain) {
  const Space& space = domain.space;
  const int dimension = space.dimension();
  std::vector<double> given = space.zeros(dimension);
  domain.constraints.impose(given, dimension);
  space.update_ghosts(given, dimension, Quantity::vector);
  BoundaryFlows flows;
  for (const FaceShare& share : domain.face_integrals()) {
    const auto* fluxes = domain.conditions[share.patch].as<GivenFluxes>();
    const Vec3 velocity = fluxes != nullptr && fluxes->normal_velocity
                              ? *fluxes->normal_velocity * normalized(share.normal)
                              : load_vector(given, share.node, dimension, dimension);
    flows.add(velocity, share.normal, share.area);
  }
  return flows.summed(space.comm());
}

double formula_net_flow(const FlowDomain& domain, double time) {
  const Space& space = domain.space;
  double net = 0;
  space.comm().agree([&] {
    for (const FaceBlock& block : space.face_blocks()) {
      const BoundaryCondition& condition = domain.conditions[block.patch];
      if (!condition.is<GivenVelocity, Frame>()) continue;
      for (const auto& [position, area] : face_points(space, block))
        net += dot(area, given_velocity(condition, space.dimension(), position, time));
    }
  });
  net = space.comm().sum(net);
  for (const std::vector<int>& patches : patches_by_table(
           domain.conditions, [](const BoundaryCondition& each) { return each.is<FlowRate>(); })) {
    net -= domain.conditions[patches[0]].as<FlowRate>()->flow_rate(time);
  }
  return net;
}

}  // namespace

InflowData nodal_inflow(FlowDomain& domain) {
  InflowData data{domain.constraints.vary_in_time(), [&domain](double time) {
                    domain.constraints.set_time(time);
                    return nodal_flows(domain);
                  }};
  if (!domain.conditions.empty() && domain.conditions[0].is<GivenFluxes>())
    return data;  // which has no formulas
  data.true_net_flow = [&domain](double time) { return formula_net_flow(domain, time); };
  return data;
}

}  // namespace rotini
