#pragma once

#include <vector>

#include "time_integration/marcher.hpp"
#include "time_integration/step_control.hpp"

namespace rotini {

/// y_{n+1} = y_n + Δt ((1 − γ) ẏ_n + γ ẏ_{n+1}), with the equations at y_{n+α_f} and ẏ_{n+α_m}.
/// The defaults give backward Euler.
struct AlphaCoefficients {
  double alpha_m = 1;
  double alpha_f = 1;
  double gamma = 1;

  /// Second order, with `rho_infinity` as the amplification of the shortest time scales.
  static AlphaCoefficients for_damping(double rho_infinity);
};

struct TimeLevel {
  double time = 0;
  std::vector<double> state;
  std::vector<double> rate;
};

struct StepOutcome {
  enum class Kind : std::uint8_t { converged, short_of_tolerance, failed };
  Kind kind = Kind::failed;
  double residual = 0;
};

/// One predictor–multicorrector step.
class AlphaStepper {
 public:
  AlphaStepper(ImplicitSystem& system, const CorrectorSettings& settings,
               bool boundary_acceleration);

  /// Fills `to`. The equations are told that the step's size is `nominal_size`.
  /// Collective.
  StepOutcome take(const AlphaCoefficients& scheme, const TimeStep& step, double nominal_size,
                   const TimeLevel& from, TimeLevel& to);

  [[nodiscard]] std::span<const double> stage_state() const { return stage_state_; }
  [[nodiscard]] IterationCounts iterations() const { return iterations_; }
  void add_state(State& state) { iterations_.add_state(state); }

 private:
  ImplicitSystem* system_;
  CorrectorSettings settings_;
  bool boundary_acceleration_;
  IterationCounts iterations_;
  std::vector<double> stage_state_;
  std::vector<double> stage_rate_;
  std::vector<double> correction_;
  std::vector<double> predicted_;
};

}  // namespace rotini
