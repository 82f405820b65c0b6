#pragma once

#include <span>
#include <vector>

#include "phasta_core/space/boundary_geometry.hpp"
#include "solvers/monitors/monitored_boundaries.hpp"
#include "solvers/settings/flow_settings.hpp"

namespace rotini {

/// The loads of a flow on this rank's faces of each patch.
struct PatchLoads {
  std::span<const FlowSums> sums;
  Vec3 centre;  ///< of their torques

  [[nodiscard]] Vec3 torque_about(int patch, const Vec3& point) const {
    return sums[patch].torque + cross(centre - point, sums[patch].force);
  }
};

/// ρ U²/2
inline double dynamic_pressure(const ReferenceValues& reference, double density) {
  return density * dot(reference.velocity, reference.velocity) / 2;
}

/// NAME.cd, .cl, .cm, .cd_pressure and .cd_friction, of the stress less the reference pressure. The
/// moment is positive when it lifts the nose. Collective.
void add_force_coefficients(const MonitoredBoundaries& monitored, const PatchLoads& loads,
                            const ReferenceValues& reference, double density,
                            std::vector<NamedValue>& columns);

/// For each rotating zone, NAME.torque of the fluid about its axis on the walls that turn with it,
/// and NAME.power, which those walls give to the fluid. Collective.
void add_rotor_columns(const Communicator& comm, std::span<const ZoneSettings> zones,
                       const PatchConditions& conditions, const PatchLoads& loads,
                       std::vector<NamedValue>& columns);

}  // namespace rotini
