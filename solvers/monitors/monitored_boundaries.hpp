#pragma once

#include <span>
#include <string>
#include <vector>

#include "solvers/discretization/outputs.hpp"

namespace rotini {

/// This rank's integrals over one patch of a flow.
struct FlowSums {
  Vec3 force;
  Vec3 torque;
  double flow_rate = 0;
  double pressure = 0;  ///< ∫ p dΓ
  double shear = 0;     ///< ∫ |τ_w| dΓ
  double area = 0;
  // Where the faces bound the fluid.
  Vec3 pressure_force;  ///< ∫ p n dΓ
  Vec3 vector_area;     ///< ∫ n dΓ
  Vec3 area_moment;     ///< ∫ x × n dΓ

  void add_force(const Vec3& push, const Vec3& arm) {
    force += push;
    torque += cross(arm, push);
  }
  /// For a function with the integrals ∫ N dΓ and ∫ N n dΓ, and these coefficients.
  void add(double its_area, const Vec3& normal, const Vec3& velocity, double its_pressure) {
    flow_rate += dot(normal, velocity);
    pressure += its_area * its_pressure;
    area += its_area;
  }
};

/// This rank's integrals of a scalar s over one patch.
struct BulkSums {
  static constexpr int width = 5;

  double carried = 0;     ///< ∫ s u·n dΓ
  double flow_rate = 0;   ///< ∫ u·n dΓ
  double gross_flow = 0;  ///< ∫ |u| dΓ
  double integral = 0;    ///< ∫ s dΓ
  double area = 0;

  /// For a point or a function with this dΓ and n dΓ.
  void add(double its_area, const Vec3& normal, const Vec3& velocity, double value) {
    carried += value * dot(velocity, normal);
    flow_rate += dot(velocity, normal);
    gross_flow += norm(velocity) * its_area;
    integral += value * its_area;
    area += its_area;
  }
};

/// The boundaries that the history lists. The calls that add its columns take this rank's values by
/// patch, and are collective.
class MonitoredBoundaries {
 public:
  struct Boundary {
    std::string name;
    std::vector<int> patches;
  };

  /// Throws an input error if a name is not in the mesh.
  MonitoredBoundaries(const Communicator& comm, const Mesh& mesh,
                      const std::vector<BoundaryName>& names);

  [[nodiscard]] bool empty() const { return boundaries_.empty(); }
  [[nodiscard]] std::span<const Boundary> all() const { return boundaries_; }

  /// NAME.`column`
  void add_columns(const std::string& column, std::span<const double> values,
                   std::vector<NamedValue>& columns) const;
  /// NAME.SCALAR_bulk for those that have an open patch. It is the mean weighted by the flow, or by
  /// the area if nothing flows through.
  void add_bulk_values(const std::string& scalar, std::span<const BulkSums> sums,
                       const std::function<bool(int patch)>& is_open,
                       std::vector<NamedValue>& columns) const;
  /// NAME.wall_shear
  void add_mean_shear(std::span<const FlowSums> sums, std::vector<NamedValue>& columns) const;
  /// NAME.fx, .fy, .fz, .flow_rate and .pressure
  void add_flow_columns(std::span<const FlowSums> sums, std::vector<NamedValue>& columns) const;
  /// NAME.tx, .ty and .tz
  void add_torques(std::span<const FlowSums> sums, std::vector<NamedValue>& columns) const;

 private:
  /// From [patch][column] to all ranks' [boundary][column].
  [[nodiscard]] std::vector<double> totals(std::span<const double> by_patch, int width) const;

  Communicator comm_;
  std::vector<Boundary> boundaries_;
};

}  // namespace rotini
