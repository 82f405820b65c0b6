#pragma once

#include <optional>

#include "time_integration/generalized_alpha.hpp"
#include "time_integration/marcher.hpp"
#include "time_integration/step_control.hpp"

namespace rotini {

/// Generalized-α, θ or backward Euler steps up to the end time.
class TransientMarcher final : public Marcher {
 public:
  TransientMarcher(ImplicitSystem& system, const TimeSettings& time,
                   const CorrectorSettings& correctors, std::vector<double> initial,
                   std::vector<double> initial_rate);

  bool start() override;
  StepReport advance() override;
  void add_state(State& state) override;
  void resume() override;

  [[nodiscard]] bool finished() const override { return control_.is_over(now_.time); }
  [[nodiscard]] double fraction_done() const override {
    return finished() ? 1 : (now_.time - settings_.start) / (settings_.end - settings_.start);
  }
  [[nodiscard]] std::span<const double> state() const override { return now_.state; }
  [[nodiscard]] std::span<const double> rate() const override { return now_.rate; }
  [[nodiscard]] double expected_rate(std::size_t unknown) const override {
    return now_.rate[unknown] + (scheme_.alpha_m * control_.usual_size() * rate_slope_[unknown]);
  }
  [[nodiscard]] std::span<const double> stage_state() const override {
    return stepper_.stage_state();
  }
  [[nodiscard]] double time() const override { return now_.time; }
  [[nodiscard]] double stage_time() const override { return stage_time_; }
  [[nodiscard]] IterationCounts iterations() const override { return stepper_.iterations(); }

 private:
  /// Calls `attempt(step)` with ever smaller steps until it returns no reason to retry.
  template <typename Attempt>
  void retry(const Attempt& attempt);

  [[nodiscard]] std::optional<std::string> fault_of(const StepOutcome& outcome) const;
  void retime_rate(double step);
  /// At `now_`, for a step of this size. It is evaluated with a new tangent and reference.
  Stage evaluate_present(double step);
  /// Ends a step of the system's subscales, if it has any.
  void accept_subscales();

  ImplicitSystem* system_;
  AlphaCoefficients scheme_;
  TimeSettings settings_;
  bool has_tolerance_;
  AlphaStepper stepper_;
  StepControl control_;
  TimeLevel now_;
  TimeLevel next_;
  std::vector<std::string> retries_;  ///< the reasons since the last accepted step
  long steps_ = 0;
  double stage_time_ = 0;
  double crossing_rate_ = 0;
  std::vector<double> rate_slope_;  ///< ÿ, from the last two rates
  double rate_lag_ = 0;             ///< how far `now_.rate` is behind `now_.time`
};

}  // namespace rotini
