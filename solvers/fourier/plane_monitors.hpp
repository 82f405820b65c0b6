#pragma once

#include "solvers/fourier/plane_system.hpp"
#include "solvers/monitored_boundaries.hpp"

namespace rotini {

/// The history's columns for the listed boundaries. Forces and torques are along the Cartesian
/// axes, in any coordinates. All calls are collective.
class PlaneMonitors {
 public:
  /// Throws an input error if a name is not in the mesh. The first two must outlive this.
  PlaneMonitors(const PlaneDomain& domain, const PlaneBoundary& boundary,
                const std::vector<BoundaryName>& names);

  [[nodiscard]] bool empty() const { return boundaries_.empty(); }

  /// A system's solution at some time.
  struct Solution {
    PlaneSystem* system = nullptr;
    double time = 0;
    std::span<const double> values;
    std::span<const double> reactions;
  };

  /// Adds the forces, flow rates and pressures, and returns the torques about a point.
  std::vector<NamedValue> add_flow(const Solution& flow, double pressure_datum, const Vec3& centre,
                                   std::vector<NamedValue>& columns) const;
  void add_scalar(const Solution& scalar, const std::string& name,
                  std::vector<NamedValue>& columns) const;

 private:
  const PlaneDomain* domain_;
  const PlaneBoundary* boundary_;
  MonitoredBoundaries boundaries_;
};

}  // namespace rotini
