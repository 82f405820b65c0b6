#include "solvers/fourier/plane_monitors.hpp"

namespace rotini {

PlaneMonitors::PlaneMonitors(const PlaneDomain& domain, const PlaneBoundary& boundary,
                             const std::vector<BoundaryName>& names)
    : domain_(&domain),
      boundary_(&boundary),
      boundaries_(domain.space.comm(), domain.named, names) {}

std::vector<NamedValue> PlaneMonitors::add_flow(const Solution& flow, double pressure_datum,
                                                const Vec3& centre,
                                                std::vector<NamedValue>& columns) const {
  const Space& space = domain_->space;
  const Planes& planes = domain_->planes;
  std::vector<FlowSums> sums(domain_->conditions.size());
  std::vector<Vec3> torques(sums.size());
  const Vec3 pivot = space.to_cartesian(centre);
  // The mean alone has too few planes to see its radial forces cancel.
  const int turns = domain_->is_cylindrical() && planes.highest() == 0 ? 4 : 1;
  const auto add_load = [&](int patch, Vec3 position, const Vec3& load) {
    for (int turn = 0; turn < turns; ++turn, position[2] += planes.length() / turns) {
      const Vec3 push = (-1.0 / turns) * (space.axes_at(position) * load);
      sums[patch].force += push;
      torques[patch] += cross(space.to_cartesian(position) - pivot, push);
    }
  };
  flow.system->visit_loads(flow.time, flow.values, flow.reactions, add_load);
  for (const RowShare& share : boundary_->shares()) {
    sums[share.patch].add(share.area, share.normal, load_vector(flow.values, share.row, 4, 3),
                          flow.values[flat(share.row, 4, 3)] + pressure_datum);
    add_load(share.patch, space.row_position(share.row), -pressure_datum * share.normal);
  }
  boundaries_.add_flow_columns(sums, columns);
  std::vector<NamedValue> torque_columns;
  boundaries_.add_torques(torques, torque_columns);
  return torque_columns;
}

void PlaneMonitors::add_scalar(const Solution& scalar, const std::string& name,
                               std::vector<NamedValue>& columns) const {
  std::vector<double> fluxes(domain_->conditions.size());
  scalar.system->visit_loads(
      scalar.time, scalar.values, scalar.reactions,
      [&](int patch, const Vec3& /*position*/, const Vec3& load) { fluxes[patch] += load[0]; });
  boundaries_.add_columns(name + "_flux", fluxes, columns);
}

}  // namespace rotini
