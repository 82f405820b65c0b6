#pragma once

#include <optional>
#include <vector>

#include "bc/conditions.hpp"
#include "phasta_core/space/probe.hpp"
#include "time_integration/settings.hpp"

namespace rotini {

struct FluidSettings {
  double density = 1;
  double viscosity = 1;      ///< dynamic
  VectorFormula body_force;  ///< per unit volume
  VectorFormula gravity;     ///< per unit mass
};

struct Discretization {
  static constexpr int max_order = 8;

  int order = 1;
  Origin order_origin;
  Family basis = Family::modal;
  Origin basis_origin;
  double tau_time_constant = 1;  ///< C₁ in τ_M
  double tau_c_scale = 1;
  bool conservative = false;
  bool viscous_correction = true;  ///< whether L has the reconstructed viscous stress
  bool first_vertex_prism_metric = false;
};

/// How the tangent acts above order 1.
enum class TangentForm : std::uint8_t { fastest, assembled, matrix_free };

struct FlowFormulas {
  std::optional<VectorFormula> velocity;
  std::optional<Formula> pressure;
};

/// The fields that a flow solver can derive from its solution.
inline const std::vector<std::string>& derived_flow_fields() {
  static const std::vector<std::string> names{"vorticity", "q_criterion", "acceleration",
                                              "resolved_digits"};
  return names;
}

struct FlowSettings {
  FluidSettings fluid;
  Discretization discretization;
  TimeSettings time;
  CorrectorSettings correctors;
  TangentForm tangent_form = TangentForm::fastest;
  BoundarySettings boundaries;
  FlowFormulas initial;
  FlowFormulas exact;
  std::vector<BoundaryName> monitored_boundaries;
  std::vector<ProbeSettings> probes;
  bool stage_pressure = false;      ///< reports pressure and forces at the stage's time
  bool zero_mean_pressure = false;  ///< reports the pressure less its mean over the nodes
};

}  // namespace rotini
