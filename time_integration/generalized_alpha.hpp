#pragma once

#include <array>
#include <vector>

#include "time_integration/marcher.hpp"
#include "time_integration/predictor.hpp"
#include "time_integration/step_control.hpp"
#include "time_integration/tangent_keeper.hpp"

namespace rotini {

/// y_{n+1} = y_n + Δt ((1 − γ) ẏ_n + γ ẏ_{n+1}), with the equations at y_{n+α_f} and ẏ_{n+α_m}.
/// The defaults give backward Euler, and with another α_f the θ method.
struct AlphaCoefficients {
  double alpha_m = 1;
  double alpha_f = 1;
  double gamma = 1;

  /// Second order, with `rho_infinity` as the amplification of the shortest time scales.
  static AlphaCoefficients for_damping(double rho_infinity);
  static AlphaCoefficients of(const TimeSettings& time);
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

  /// Lets later steps learn from this one.
  void accept(const TimeLevel& from, const TimeLevel& to) {
    predictor_.record(from.state, to.state, to.time - from.time);
  }
  /// Makes the next step depend on its `from` alone.
  void forget() {
    predictor_.forget();
    keepers_ = {};
  }

  [[nodiscard]] std::span<const double> stage_state() const { return stage_state_; }
  [[nodiscard]] IterationCounts iterations() const { return iterations_; }
  void add_state(State& state) { iterations_.add_state(state); }

 private:
  /// A step under way.
  struct Attempt {
    AlphaCoefficients scheme;
    double size = 0;
    Stage stage;
    const TimeLevel* from = nullptr;
    TimeLevel* to = nullptr;
    TangentKeeper* keeper = nullptr;
  };

  ResidualSize evaluate(const Attempt& attempt, Request request = {});
  /// Solves any equations that follow the others after those, so that each is evaluated less often.
  StepOutcome solve_in_turn(Attempt attempt);
  /// Sets the first state and rate of the selected equations, and evaluates them.
  ResidualSize predict(const Attempt& attempt);
  StepOutcome converge(const Attempt& attempt, ResidualSize residual);
  /// Takes back half of the last correction, a few times, while the residual is above `before`.
  ResidualSize search_line(const Attempt& attempt, double before, ResidualSize residual);
  /// Adds `correction_`, which is that of the stage's state, and makes the rates follow.
  void correct(const Attempt& attempt);

  ImplicitSystem* system_;
  CorrectorSettings settings_;
  bool boundary_acceleration_;
  IterationCounts iterations_;
  std::vector<double> stage_state_;
  std::vector<double> stage_rate_;
  std::vector<double> correction_;
  std::vector<double> unchanged_;  ///< the last state, with the new essential values
  Predictor predictor_;
  int counted_correctors_ = 0;            ///< in this attempt
  std::array<TangentKeeper, 2> keepers_;  ///< the second is the followers'
  bool uses_the_past_ = false;  ///< whether this attempt began with a guess or an old tangent
};

}  // namespace rotini
