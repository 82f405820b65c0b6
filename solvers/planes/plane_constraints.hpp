#pragma once

#include "bc/constraints.hpp"
#include "bc/scalar_values.hpp"
#include "solvers/planes/plane_boundary.hpp"

namespace rotini {

/// The essential conditions u = S ũ + g of a velocity or of a scalar, at the owned rows. They
/// include `PlaneDomain::make_regular`. The arguments must outlive this.
class PlaneConstraints {
 public:
  /// Throws an input error if S changes along a periodic z. Collective.
  PlaneConstraints(const PlaneDomain& domain, const PlaneBoundary& boundary,
                   const BoundarySettings& settings, const InletRun& run);
  /// Collective.
  PlaneConstraints(const PlaneDomain& domain, const PlaneBoundary& boundary,
                   const ScalarBoundarySettings& settings,
                   const std::vector<ScalarCondition>& conditions);

  /// Collective.
  void impose(double time, std::span<double> table);
  void project(std::span<double> table) const;

  [[nodiscard]] bool vary_in_time() const { return vary_in_time_; }
  /// S at each owned node, halfway along z. A scalar's is the first entry.
  [[nodiscard]] std::vector<Mat3> projectors() const;

 private:
  struct Held {
    LocalIndex row = 0;
    Mat3 projector;
    Vec3 offset;
  };

  void evaluate(double time);
  void check_directions(const Origin& origin) const;
  void apply(double share_of_data, std::span<double> table) const;

  const PlaneDomain* domain_;
  int width_;
  // One of the two lists has an entry for each plane.
  std::vector<Constraints> velocities_;
  std::vector<ScalarValues> scalars_;
  bool vary_in_time_ = false;
  std::vector<Held> held_;
};

}  // namespace rotini
