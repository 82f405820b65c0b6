#include "time_integration/transient.hpp"

#include <cmath>
#include <utility>

#include "phasta_core/support/error.hpp"
#include "time_integration/first_guess.hpp"

namespace rotini {

TransientMarcher::TransientMarcher(ImplicitSystem& system, const TimeSettings& time,
                                   const CorrectorSettings& correctors, std::vector<double> initial,
                                   std::vector<double> initial_rate)
    : system_(&system),
      scheme_(AlphaCoefficients::of(time)),
      settings_(time),
      has_tolerance_(correctors.tolerance > 0),
      stepper_(system, correctors, time.boundary_acceleration),
      control_(time),
      rate_slope_(initial.size()) {
  steps_ = time.first_step;
  now_.time = time.start;
  now_.rate = std::move(initial_rate);
  now_.rate.resize(initial.size());
  now_.state = std::move(initial);
}

template <typename Attempt>
void TransientMarcher::retry(const Attempt& attempt) {
  while (true) {
    const TimeStep next = control_.next(now_.time, crossing_rate_);
    const double step = next.size;
    const bool moves_on = step > 1e-12 * settings_.end;
    const std::optional<std::string> fault =
        moves_on
            ? attempt(next)
            : fmt::format("the flow is too fast for the CFL target ({})", system_->worst_place());
    if (!fault) return;
    if (!moves_on || !settings_.retry || !control_.reject(step)) {
      throw Error(
          Failure::diverged,
          fmt::format("the solution diverged in step {}, after t = {:.6g}: {}, with a "
                      "step of {:.3g}. Check the mesh and the boundary data there, or lower "
                      "time.step.",
                      steps_ + 1, now_.time, *fault, step));
    }
    retries_.push_back(fmt::format("with a step of {:.3g}, {}", step, *fault));
  }
}

std::optional<std::string> TransientMarcher::fault_of(const StepOutcome& outcome) const {
  if (outcome.kind != StepOutcome::Kind::failed) return std::nullopt;
  if (!std::isfinite(outcome.residual)) {
    return fmt::format("the residual is NaN or infinite ({})", system_->worst_place());
  }
  return fmt::format("the correctors left {:.2g} of the residual ({})", outcome.residual,
                     system_->worst_place());
}

Stage TransientMarcher::evaluate_present(double step) {
  const Stage stage{now_.time, step, 1 / step, now_.state, now_.rate};
  system_->evaluate(stage, {.new_reference = true, .tangent = Tangent::approximate});
  return stage;
}

void TransientMarcher::accept_subscales() {
  if (Subscales* const subscales = system_->subscales()) subscales->accept_step();
}

bool TransientMarcher::start() {
  if (settings_.pressure_is_given && steps_ == settings_.first_step &&
      (has_tolerance_ || system_->subscales() != nullptr)) {
    const Stage stage = evaluate_present(settings_.step);
    drop_poor_pressure(*system_, stage, now_.state);
    settle_subscales(*system_, stage);
  }
  crossing_rate_ = system_->crossing_rate(now_.state);
  if (!settings_.consistent_start) return false;
  if (scheme_.alpha_f == 1 && scheme_.alpha_m == 1) return false;  // backward Euler needs no rate

  // Two short backward Euler steps. The first makes the state meet the algebraic equations, as
  // after an impulsive start; the second then gives the rate and the algebraic unknowns that belong
  // to it.
  TimeLevel first;
  Subscales none;
  Subscales& subscales = system_->subscales() != nullptr ? *system_->subscales() : none;
  retry([&](const TimeStep& step) {
    const auto short_step = [&](const TimeLevel& from, TimeLevel& to) {
      const double size = step.size / 10;
      return fault_of(stepper_.take({}, {size, from.time + size}, step.size, from, to));
    };
    if (auto fault = short_step(now_, first)) return fault;
    std::vector<double> initial = std::exchange(subscales.at_start, subscales.at_end);
    auto fault = short_step(first, next_);
    if (fault) subscales.at_start = std::move(initial);
    return fault;
  });
  for (std::size_t i = 0; i < subscales.at_start.size(); ++i)
    subscales.at_start[i] = (2 * subscales.at_start[i]) - subscales.at_end[i];
  system_->layout().for_each(
      now_.state.size(),
      [&](std::size_t i) { now_.state[i] = (2 * first.state[i]) - next_.state[i]; },
      [&](std::size_t i) { now_.state[i] = next_.state[i]; });
  system_->constrain(now_.time, now_.state);
  now_.rate = next_.rate;
  stage_time_ = next_.time;
  crossing_rate_ = system_->crossing_rate(now_.state);
  return true;
}

void TransientMarcher::add_state(State& state) {
  const int width = system_->layout().width;
  state.add_table("unknowns", now_.state, width);
  state.add_table("rate", now_.rate, width);
  state.add_table("rate_slope", rate_slope_, width);
  state.add_number("transient.steps", steps_);
  state.add_number("transient.time", now_.time);
  state.add_number("transient.stage_time", stage_time_);
  state.add_number("transient.crossing_rate", crossing_rate_);
  state.add_number("transient.rate_lag", rate_lag_);
  control_.add_state(state);
  stepper_.add_state(state);
}

void TransientMarcher::resume() {
  if (Subscales* const subscales = system_->subscales();
      subscales != nullptr && std::exchange(subscales->are_lost, false)) {
    // Those of PHASTA's stabilization, which earlier releases had, leave the least divergence.
    const double last_step = control_.usual_size();
    evaluate_present(last_step > 0 ? last_step : settings_.step);
    subscales->accept_step();
  }
  control_.resume(now_.time);
  stepper_.forget();
}

void TransientMarcher::retime_rate(double step) {
  // The scheme's rate lags by (α_m − α_f) Δt. Unless the lag follows a change of step, the
  // algebraic unknowns drop to first order there.
  const double lag = (scheme_.alpha_m - scheme_.alpha_f) * step;
  for (std::size_t i = 0; i < now_.rate.size(); ++i) {
    now_.rate[i] += (rate_lag_ - lag) * rate_slope_[i];
  }
  rate_lag_ = lag;
}

StepReport TransientMarcher::advance() {
  StepReport report;
  double new_crossing_rate = 0;
  retry([&](const TimeStep& step) -> std::optional<std::string> {
    report.dt = step.size;
    retime_rate(report.dt);
    const StepOutcome outcome = stepper_.take(scheme_, step, step.size, now_, next_);
    if (auto fault = fault_of(outcome)) return fault;
    report.residual = outcome.residual;
    report.short_of_tolerance = outcome.kind == StepOutcome::Kind::short_of_tolerance;
    new_crossing_rate = system_->crossing_rate(next_.state);
    report.cfl = new_crossing_rate * report.dt;
    if (!control_.overshoots(report.cfl)) return std::nullopt;
    // The rate just seen sizes the retry.
    crossing_rate_ = new_crossing_rate;
    return fmt::format("the CFL number rose to {:.3g}", report.cfl);
  });

  control_.accept(report.dt);
  stepper_.accept(now_, next_);
  accept_subscales();
  crossing_rate_ = new_crossing_rate;
  stage_time_ = next_.time - ((1 - scheme_.alpha_f) * report.dt);
  for (std::size_t i = 0; i < rate_slope_.size(); ++i) {
    rate_slope_[i] = (next_.rate[i] - now_.rate[i]) * (1 / report.dt);
  }
  std::swap(now_, next_);
  report.retries = std::exchange(retries_, {});
  report.step = ++steps_;
  report.time = now_.time;
  return report;
}

}  // namespace rotini
