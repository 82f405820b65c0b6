#pragma once

#include <optional>
#include <vector>

#include "element_kernels/viscosity_model.hpp"
#include "solvers/settings/problem_settings.hpp"

namespace rotini {

struct FluidSettings {
  /// The body force and the weight, per unit volume.
  [[nodiscard]] Vec3 force(const Vec3& position, double time) const {
    return body_force(position, time) + density * gravity(position, time);
  }
  [[nodiscard]] bool has_constant_force() const {
    return body_force.is_constant() && gravity.is_constant();
  }

  double density = 1;
  double viscosity = 1;  ///< dynamic, at rest
  ViscosityModel model;
  VectorFormula body_force;           ///< per unit volume
  VectorFormula gravity;              ///< per unit mass
  std::optional<Vec3> bulk_velocity;  ///< a uniform force along it holds the mean velocity
  Origin bulk_origin;
};

/// How the tangent acts above order 1.
enum class TangentForm : std::uint8_t { fastest, assembled, matrix_free };

/// The fields that a flow solver can derive from its solution.
inline const std::vector<std::string>& derived_flow_fields() {
  static const std::vector<std::string> names{
      "vorticity", "q_criterion",    "acceleration",      "resolved_digits",
      "viscosity", "eddy_viscosity", "wall_shear_stress", "displacement",
      "wall_flux", "wall_distance",  "nu_tilde",          "k",
      "omega"};
  return names;
}

/// The scales and the directions of force coefficients.
struct ReferenceValues {
  Vec3 velocity;
  Vec3 lift;   ///< of unit length and normal to the velocity; zero round an axis
  Vec3 about;  ///< the point of the pitching moment
  double area = 1;
  double length = 1;
  double pressure = 0;
};

/// What only a flow has.
struct FlowOptions {
  FluidSettings fluid;
  TangentForm tangent_form = TangentForm::fastest;
  /// Whether a step is solved on the mesh as the last one left it, which is of first order.
  bool mesh_lags = false;
  FlowFormulas initial;
  std::optional<Vec3> torque_about;
  std::optional<ReferenceValues> reference;
  bool wall_shear = false;           ///< whether that field can be asked for
  bool takes_pressure_datum = true;  ///< see `PressureDatum`
  bool zero_mean_pressure = false;   ///< reports the pressure less its mean over the nodes
};

struct FlowSettings : ProblemSettings, FlowOptions {};

}  // namespace rotini
