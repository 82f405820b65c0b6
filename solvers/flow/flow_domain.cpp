#include "solvers/flow/flow_domain.hpp"

#include <map>
#include <numbers>

namespace rotini {
namespace {

InletRun inlet_run(const FlowSettings& settings) {
  const FluidSettings& fluid = settings.fluid;
  const TimeSettings& time = settings.time;
  const double step =
      time.cfl ? time.max_step.value_or(std::max(time.step, time.end / 1000)) : time.step;
  return {[&](double rate) {
            return fluid.viscosity * fluid.model.ratio_at(rate * rate) / fluid.density;
          },
          step};
}

NaturalLoads loads_on(const Domain& domain) {
  return domain.bubbles ? NaturalLoads(*domain.bubbles, domain.conditions)
                        : NaturalLoads(domain.space, domain.conditions);
}

}  // namespace

FlowDomain::FlowDomain(const Communicator& comm, const Mesh& mesh, const FlowSettings& settings)
    : Domain(comm, mesh, settings),
      datum(*this, settings),
      constraints(space, settings.boundaries, conditions, shares, periodicity.axis_directions,
                  make_inlets({&space, true_cells(), &conditions, shares}, inlet_run(settings))),
      loads(loads_on(*this)),
      outlet_pressures(conditions.size()) {
  constraints.set_time(0);
  loads.set_time(0);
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
