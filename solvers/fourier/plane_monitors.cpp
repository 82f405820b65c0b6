#include "solvers/fourier/plane_monitors.hpp"

namespace rotini {

PlaneMonitors::PlaneMonitors(const PlaneDomain& domain, const PlaneBoundary& boundary,
                             const std::vector<BoundaryName>& names)
    : domain_(&domain), boundary_(&boundary) {
  for (const BoundaryName& name : names)
    boundaries_.push_back({name.name, patches_of(domain.named, name)});
}

std::vector<double> PlaneMonitors::totals(const std::vector<double>& by_patch, int columns) const {
  std::vector<double> sums(flat(count(boundaries_), columns));
  for (int k = 0; k < count(sums); ++k) {
    for (const int patch : boundaries_[k / columns].patches)
      sums[k] += by_patch[flat(patch, columns, k % columns)];
  }
  domain_->space.comm().sum_in_place(sums);
  return sums;
}

PlaneMonitors::FlowColumns PlaneMonitors::of_flow(const Solution& flow, const Vec3& centre) const {
  enum Column : std::uint8_t { force = 0, torque = 3, flow_rate = 6, pressure, area, columns };
  const Space& space = domain_->space;
  const Planes& planes = domain_->planes;
  std::vector<double> sums(flat(count(domain_->conditions), columns));
  const Vec3 pivot = space.to_cartesian(centre);
  // The mean alone has too few planes to see its radial forces cancel.
  const int turns = domain_->is_cylindrical() && planes.highest() == 0 ? 4 : 1;
  flow.system->visit_loads(
      flow.time, flow.values, flow.reactions, [&](int patch, Vec3 position, const Vec3& load) {
        for (int turn = 0; turn < turns; ++turn, position[2] += planes.length() / turns) {
          const Vec3 push = (-1.0 / turns) * (space.axes_at(position) * load);
          const Vec3 twist = cross(space.to_cartesian(position) - pivot, push);
          for (int i = 0; i < 3; ++i) {
            sums[flat(patch, columns, force + i)] += push[i];
            sums[flat(patch, columns, torque + i)] += twist[i];
          }
        }
      });
  for (const RowShare& share : boundary_->shares()) {
    double* const row = &sums[flat(share.patch, columns)];
    row[flow_rate] += dot(share.normal, load_vector(flow.values, share.row, 4, 3));
    row[pressure] += share.area * flow.values[flat(share.row, 4, 3)];
    row[area] += share.area;
  }

  sums = totals(sums, columns);
  FlowColumns named;
  for (int b = 0; b < count(boundaries_); ++b) {
    const std::string& name = boundaries_[b].name;
    const double* const total = &sums[flat(b, columns)];
    for (int i = 0; i < 3; ++i) {
      named.forces.push_back({name + ".f" + "xyz"[i], total[force + i]});
      named.torques.push_back({name + ".t" + "xyz"[i], total[torque + i]});
    }
    named.forces.push_back({name + ".flow_rate", total[flow_rate]});
    named.forces.push_back(
        {name + ".pressure", total[area] > 0 ? total[pressure] / total[area] : 0});
  }
  return named;
}

std::vector<NamedValue> PlaneMonitors::of_scalar(const Solution& scalar,
                                                 const std::string& name) const {
  std::vector<double> fluxes(domain_->conditions.size());
  scalar.system->visit_loads(
      scalar.time, scalar.values, scalar.reactions,
      [&](int patch, const Vec3& /*position*/, const Vec3& load) { fluxes[patch] += load[0]; });
  std::vector<NamedValue> named;
  for (const double flux : totals(fluxes, 1))
    named.push_back({boundaries_[named.size()].name + "." + name + "_flux", flux});
  return named;
}

}  // namespace rotini
