#pragma once

#include "solvers/fourier/plane_system.hpp"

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

  struct FlowColumns {
    std::vector<NamedValue> forces;  ///< with flow rates and pressures
    std::vector<NamedValue> torques;
  };
  [[nodiscard]] FlowColumns of_flow(const Solution& flow, const Vec3& centre) const;
  [[nodiscard]] std::vector<NamedValue> of_scalar(const Solution& scalar,
                                                  const std::string& name) const;

 private:
  struct Boundary {
    std::string name;
    std::vector<int> patches;
  };

  /// From this rank's [patch][column] to all ranks' [boundary][column].
  [[nodiscard]] std::vector<double> totals(const std::vector<double>& by_patch, int columns) const;

  const PlaneDomain* domain_;
  const PlaneBoundary* boundary_;
  std::vector<Boundary> boundaries_;
};

}  // namespace rotini
