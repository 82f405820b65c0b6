#include "solvers/flow/output/force_coefficients.hpp"

namespace rotini {

void add_force_coefficients(const MonitoredBoundaries& monitored, const PatchLoads& loads,
                            const ReferenceValues& reference, double density,
                            std::vector<NamedValue>& columns) {
  const double unit_force = dynamic_pressure(reference, density) * reference.area;
  const Vec3 drag = normalized(reference.velocity) / unit_force;
  const Vec3 pitch = cross(reference.lift, drag) / reference.length;
  constexpr std::array names{"cd", "cl", "cm", "cd_pressure", "cd_friction"};
  std::array<std::vector<double>, names.size()> by_patch;
  for (int patch = 0; patch < count(loads.sums); ++patch) {
    const FlowSums& sums = loads.sums[patch];
    const Vec3 force = sums.force - reference.pressure * sums.vector_area;
    const Vec3 moment =
        loads.torque_about(patch, reference.about) -
        reference.pressure * (sums.area_moment - cross(reference.about, sums.vector_area));
    const double of_pressure =
        dot(sums.pressure_force - reference.pressure * sums.vector_area, drag);
    const std::array values{dot(force, drag), dot(force, reference.lift) / unit_force,
                            dot(moment, pitch), of_pressure, dot(force, drag) - of_pressure};
    for (std::size_t k = 0; k < names.size(); ++k) by_patch[k].push_back(values[k]);
  }
  for (std::size_t k = 0; k < names.size(); ++k)
    monitored.add_columns(names[k], by_patch[k], columns);
}

void add_rotor_columns(const Communicator& comm, std::span<const ZoneSettings> zones,
                       const PatchConditions& conditions, const PatchLoads& loads,
                       std::vector<NamedValue>& columns) {
  for (const ZoneSettings& zone : zones) {
    if (zone.type != ZoneSettings::Type::rotating) continue;
    double torque = 0;
    for (int patch = 0; patch < count(conditions); ++patch) {
      if (conditions[patch].turning == &zone.rotation)
        torque += dot(loads.torque_about(patch, zone.rotation.origin), zone.rotation.axis);
    }
    torque = comm.sum(torque);
    columns.insert(columns.end(), {{zone.name + ".torque", torque},
                                   {zone.name + ".power", -torque * zone.rotation.speed}});
  }
}

}  // namespace rotini
