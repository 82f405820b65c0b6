#include "solvers/flow/conditions/flow_domain.hpp"

#include <map>
#include <numbers>

#include "solvers/zones/zone_physics.hpp"

namespace rotini {
namespace {

NaturalLoads loads_on(const Domain& domain) {
  return domain.bubbles ? NaturalLoads(*domain.bubbles, domain.conditions)
                        : NaturalLoads(domain.space, domain.conditions);
}

/// The domain has all but its `integrals`.
IntegralConditions integrals_on(FlowDomain& domain, const FlowSettings& settings) {
  domain.constraints.set_time(0);
  return {{&domain.space, &domain.conditions,
           [&domain](auto table) { domain.constraints.project(table, domain.width()); },
           settings.time.scheme == Scheme::steady, domain.constraints.vary_in_time()},
          domain.face_integrals()};
}

}  // namespace

FlowDomain::FlowDomain(const Communicator& comm, const Mesh& mesh, const FlowSettings& settings)
    : Domain(comm, mesh, settings),
      datum(*this, settings),
      constraints(space, settings.boundaries, conditions, shares, periodicity.axis_directions,
                  make_inlets({&space, true_cells(), &conditions, shares}, inlet_run(settings))),
      loads(loads_on(*this)),
      integrals(integrals_on(*this, settings)) {
  loads.set_time(0);
  if (settings.rans && settings.rans->has_wall_functions)
    surface_loads = &wall_functions.emplace(*this, settings);
  for (const ZoneSettings& zone : settings.zones)
    zone_terms.push_back(terms_of(zone, settings.fluid.viscosity / settings.fluid.density));
  if (volume == 0) {
    throw input_error(settings.zones[0].origin,
                      "every cell is solid, so there is no flow. For conduction alone, give "
                      "problem.kind = \"transport\".");
  }
}

void FlowDomain::move_with_loads(std::span<const double> displacement) {
  move(displacement);
  loads = loads_on(*this);
}

bool FlowDomain::has_bent_slip_wall() const {
  std::map<LocalIndex, Vec3> first_normals;
  bool bends = false;
  for (const FaceShare& share : shares) {
    if (!conditions[share.patch].is<Slip>()) continue;
    const Vec3 normal = normalized(share.normal);
    const double cosine = dot(normal, first_normals.try_emplace(share.node, normal).first->second);
    bends = bends ||
            (cosine < 1 - 1e-6 && cosine > std::cos(sharp_edge_degrees * std::numbers::pi / 180));
  }
  return space.comm().any(bends);
}

void FlowDomain::to_values(std::span<double> state) const {
  if (high_order) high_order->to_values(state, width(), Quantity::vector);
}

void FlowDomain::to_coefficients(std::span<double> state) const {
  if (high_order) high_order->to_coefficients(state, width(), Quantity::vector);
}

std::span<const double> FlowDomain::values_of(std::span<const double> state,
                                              std::vector<double>& room) const {
  if (!is_modal()) return state;
  room.assign(state.begin(), state.end());
  to_values(room);
  return room;
}

}  // namespace rotini
