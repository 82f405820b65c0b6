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

struct FlowFormulas {
  std::optional<VectorFormula> velocity;
  std::optional<Formula> pressure;
};

struct FlowSettings {
  FluidSettings fluid;
  double tau_time_constant = 1;  ///< C₁ in τ_M
  TimeSettings time;
  CorrectorSettings correctors;
  BoundarySettings boundaries;
  FlowFormulas initial;
  FlowFormulas exact;
  std::vector<BoundaryName> monitored_boundaries;
  std::vector<ProbeSettings> probes;
};

}  // namespace rotini
