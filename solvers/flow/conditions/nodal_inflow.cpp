#include "solvers/flow/conditions/nodal_inflow.hpp"

namespace rotini {

std::vector<double> imposed_velocities(const FlowDomain& domain) {
  std::vector<double> given = domain.space.zeros(domain.dimension());
  domain.constraints.impose(given, domain.dimension());
  domain.space.update_ghosts(given, domain.dimension(), Quantity::vector);
  return given;
}

namespace {

/// By part, on this rank's faces of the closed ones whose conditions are wanted.
std::vector<BoundaryFlows> nodal_flows(const FlowDomain& domain, const PressureLevel& level,
                                       bool (*is_wanted)(const BoundaryCondition&)) {
  const int dimension = domain.dimension();
  const std::vector<double> given = imposed_velocities(domain);
  std::vector<BoundaryFlows> flows(domain.parts.size());
  for (const FaceShare& share : domain.face_integrals()) {
    const int part = domain.parts.of(share.node);
    const BoundaryCondition& condition = domain.conditions[share.patch];
    if (!level.is_closed(part) || !condition.bounds_fluid() || !is_wanted(condition)) continue;
    const auto* fluxes = condition.as<GivenFluxes>();
    const Vec3 velocity = fluxes != nullptr && fluxes->normal_velocity
                              ? *fluxes->normal_velocity * normalized(share.normal)
                              : load_vector(given, share.node, dimension, dimension);
    flows[part].add(velocity, share.normal, share.area);
  }
  return flows;
}

std::vector<double> formula_net_flows(const FlowDomain& domain, const PressureLevel& level,
                                      double time) {
  const Space& space = domain.space;
  std::vector<double> nets;
  // The nodes of a flow-rate inlet carry exactly its flow.
  for (const BoundaryFlows& flows : nodal_flows(
           domain, level, [](const BoundaryCondition& each) { return each.is<FlowRate>(); }))
    nets.push_back(flows.net);
  space.comm().agree([&] {
    for (const FaceBlock& block : space.face_blocks()) {
      const BoundaryCondition& condition = domain.conditions[block.patch];
      if (!condition.is<GivenVelocity, Frame>()) continue;
      const std::vector<FacePoint> points = face_points(space, block);
      for (int k = 0; const auto& [position, area] : points) {
        const LocalIndex node = block.ien(k++ / (count(points) / block.npro), 0);
        nets[domain.parts.of(node)] +=
            dot(area, given_velocity(condition, space.dimension(), position, time));
      }
    }
  });
  space.comm().sum_in_place(nets);
  return nets;
}

}  // namespace

InflowData nodal_inflow(FlowDomain& domain, const PressureLevel& level) {
  InflowData data{&domain.parts, domain.constraints.vary_in_time(), [&](double time) {
                    domain.constraints.set_time(time);
                    return summed(
                        domain.space.comm(),
                        nodal_flows(domain, level, [](const BoundaryCondition&) { return true; }));
                  }};
  if (!domain.conditions.empty() && domain.conditions[0].is<GivenFluxes>())
    return data;  // which has no formulas
  data.true_net_flows = [&](double time) {
    domain.constraints.set_time(time);
    return formula_net_flows(domain, level, time);
  };
  return data;
}

}  // namespace rotini
