#include "time_integration/generalized_alpha.hpp"

#include <cmath>

#include "time_integration/convergence.hpp"

namespace rotini {
namespace {

constexpr double typical_contraction = 0.03;
constexpr double loosest_tolerance = 0.3;
/// The predictor magnifies the smooth errors of earlier steps, which the residual hardly shows.
/// With fewer iterations than this they outlast each step, and the forces flicker. Subscales
/// carry such errors on, and need one more. A follower's factors gain as much in two.
int least_iterations(int corrector, bool follows, ImplicitSystem& system) {
  if (corrector > 0) return 0;
  if (follows) return 2;
  return system.subscales() != nullptr ? 4 : 3;
}
/// A guess that leaves this many times the residual of no guess is dropped.
constexpr double bad_guess = 2;
/// A linear solve that leaves this much has stalled.
constexpr double stagnant_reduction = 0.99;
/// The first residual may grow this much before the step is given up.
constexpr double hopeless_growth = 1e3;

/// Whether correctors that ran out had been converging well enough to keep their result.
bool made_progress(double residual, int correctors) {
  return residual <= std::max(std::pow(0.7, correctors), 1e-3);
}

/// For the linear solve of this corrector, counted from 0.
double tolerance_of(int corrector, const ResidualSize& residual, const CorrectorSettings& settings,
                    bool follows) {
  if (settings.linear_tolerance) return *settings.linear_tolerance;
  if (settings.newton) return linear_tolerance(residual, newton_forcing(residual.value), settings);
  if (settings.tolerance > 0) {
    // A follower's equations are nearly linear, and its iterations are cheap.
    if (follows)
      return linear_tolerance(residual, typical_contraction * typical_contraction, settings);
    // A few more iterations cost less than another corrector.
    constexpr double within_reach = typical_contraction / 3;
    const double needed = linear_tolerance(residual, within_reach, settings);
    return needed > within_reach ? needed : typical_contraction;
  }
  // No later corrector removes what a single one leaves, and the predictor magnifies that. On long
  // cells the pressure then grows without bound, unless the solve gains as much as two would.
  if (settings.max_correctors == 1) return typical_contraction * typical_contraction;
  // A fixed number of correctors share what the predictor has left of their usual gain.
  const double needed = std::pow(typical_contraction, settings.max_correctors) / residual.value;
  return std::clamp(std::pow(needed, 1.0 / (settings.max_correctors - corrector)),
                    typical_contraction, loosest_tolerance);
}

/// Selects all of a system's equations again as it ends.
class Selection {
 public:
  explicit Selection(ImplicitSystem& system) : system_(&system) {}
  Selection(const Selection&) = delete;
  Selection& operator=(const Selection&) = delete;
  ~Selection() { system_->select(Equations::all); }

 private:
  ImplicitSystem* system_;
};

}  // namespace

AlphaCoefficients AlphaCoefficients::for_damping(double rho_infinity) {
  const double alpha_m = (3 - rho_infinity) / (2 * (1 + rho_infinity));
  const double alpha_f = 1 / (1 + rho_infinity);
  return {alpha_m, alpha_f, 0.5 + alpha_m - alpha_f};
}

AlphaCoefficients AlphaCoefficients::of(const TimeSettings& time) {
  if (time.scheme == Scheme::generalized_alpha) return for_damping(time.rho_infinity);
  return {.alpha_f = time.scheme == Scheme::theta ? time.theta : 1};
}

AlphaStepper::AlphaStepper(ImplicitSystem& system, const CorrectorSettings& settings,
                           bool boundary_acceleration)
    : system_(&system),
      settings_(settings),
      boundary_acceleration_(boundary_acceleration),
      predictor_(system) {}

StepOutcome AlphaStepper::take(const AlphaCoefficients& scheme, const TimeStep& step,
                               double nominal_size, const TimeLevel& from, TimeLevel& to) {
  to.time = step.end;
  for (auto* vector : {&to.rate, &stage_state_, &stage_rate_, &correction_}) {
    vector->resize(from.state.size());
  }
  const Stage stage{.time = from.time + (scheme.alpha_f * step.size),
                    .step = nominal_size,
                    .shift = scheme.alpha_m / (scheme.alpha_f * scheme.gamma * step.size),
                    .state = stage_state_,
                    .rate = stage_rate_,
                    .lead = scheme.alpha_f * step.size,
                    .reach = 1 / scheme.alpha_f};
  const Attempt attempt{scheme, step.size, stage, &from, &to};
  // A step that fails gets one more try without help from the past.
  while (true) {
    const StepOutcome outcome = solve_in_turn(attempt);
    if (outcome.kind != StepOutcome::Kind::failed) return outcome;
    forget();
    if (!uses_the_past_) return outcome;
  }
}

void AlphaStepper::correct(const Attempt& attempt) {
  const auto [alpha_m, alpha_f, gamma] = attempt.scheme;
  const TimeLevel& from = *attempt.from;
  TimeLevel& to = *attempt.to;
  const double to_end = 1 / alpha_f;
  const double to_rate = 1 / (gamma * attempt.size);
  const double kept_rate = 1 - (1 / gamma);
  // Copies, which the compiler need not read again after each store.
  const std::span<const double> unaccelerated(boundary_acceleration_ ? from.state : unchanged_);
  const std::span<const double> change(correction_);
  const std::span old_state(from.state);
  const std::span old_rate(from.rate);
  const std::span new_state(to.state);
  const std::span new_rate(to.rate);
  const std::span stage_state(stage_state_);
  const std::span stage_rate(stage_rate_);
  const auto differential = [=, alpha_m = alpha_m, alpha_f = alpha_f](std::size_t i) {
    const double state = new_state[i] + (change[i] * to_end);
    const double rate = ((state - unaccelerated[i]) * to_rate) + (kept_rate * old_rate[i]);
    stage_state[i] = old_state[i] + (alpha_f * (state - old_state[i]));
    stage_rate[i] = old_rate[i] + (alpha_m * (rate - old_rate[i]));
    new_state[i] = state;
    new_rate[i] = rate;
  };
  system_->layout().for_each(from.state.size(), differential, [=](std::size_t i) {
    stage_state[i] = new_state[i] += change[i];
    new_rate[i] = 0;
  });
}

ResidualSize AlphaStepper::evaluate(const Attempt& attempt, Request request) {
  request.may_round_for = settings_.tolerance;
  return system_->evaluate(attempt.stage, request);
}

StepOutcome AlphaStepper::solve_in_turn(Attempt attempt) {
  unchanged_ = attempt.from->state;
  system_->constrain(attempt.to->time, unchanged_);
  attempt.to->state = unchanged_;
  uses_the_past_ = false;
  counted_correctors_ = 0;
  attempt.keeper = keepers_.data();
  // A fixed number of correctors is that of all equations together, as in PHASTA.
  if (settings_.tolerance == 0 || !system_->has_followers())
    return converge(attempt, predict(attempt));

  const Selection selection(*system_);
  system_->select(Equations::leaders);
  const StepOutcome first = converge(attempt, predict(attempt));
  if (first.kind == StepOutcome::Kind::failed) return first;
  system_->select(Equations::followers);
  attempt.keeper = &keepers_[1];
  const StepOutcome second = converge(attempt, predict(attempt));
  return {std::max(first.kind, second.kind), std::max(second.residual, first.residual)};
}

ResidualSize AlphaStepper::predict(const Attempt& attempt) {
  Request request{
      .new_reference = true,
      .tangent = settings_.newton ? Tangent::exact : attempt.keeper->for_step(attempt.stage.shift)};
  uses_the_past_ = uses_the_past_ || request.tangent == Tangent::keep;

  if (predictor_.guess(attempt.size, correction_, system_->layout().skipped)) {
    uses_the_past_ = true;
    system_->make_admissible(correction_);
    system_->layout().for_each(
        correction_.size(), [&](std::size_t i) { correction_[i] *= attempt.scheme.alpha_f; },
        [](std::size_t) {});
    correct(attempt);
    request.guess = correction_;
    const ResidualSize residual = evaluate(attempt, request);
    if (residual.value < bad_guess) return residual;
    request.guess.reset();
    for (std::size_t i = system_->layout().skipped; i < correction_.size(); ++i) {
      if (correction_[i] != 0) attempt.to->state[i] = unchanged_[i];
    }
  }
  std::ranges::fill(correction_, 0);
  correct(attempt);
  return evaluate(attempt, request);
}

ResidualSize AlphaStepper::search_line(const Attempt& attempt, double before,
                                       ResidualSize residual) {
  constexpr int most_halvings = 4;
  for (int halving = 0; halving < most_halvings && residual.value > before &&
                        !has_converged(residual, before, settings_);
       ++halving) {
    for (double& change : correction_) change *= halving == 0 ? -0.5 : 0.5;
    correct(attempt);
    residual = evaluate(attempt);
  }
  return residual;
}

StepOutcome AlphaStepper::converge(const Attempt& attempt, ResidualSize residual) {
  using enum StepOutcome::Kind;
  // Not the tolerance: a guess is always corrected.
  if (residual.value <= residual.round_off) return {converged, residual.value};

  for (int corrector = 0;; ++corrector) {
    if (!(residual.value < hopeless_growth)) return {failed, residual.value};
    if (corrector == settings_.max_correctors) {
      if (settings_.tolerance == 0) return {converged, residual.value};
      return {made_progress(residual.value, corrector) ? short_of_tolerance : failed,
              residual.value};
    }
    const Tangent of_newton = corrector > 0 ? Tangent::exact : Tangent::keep;
    const Tangent tangent =
        settings_.newton ? of_newton : attempt.keeper->for_corrector(attempt.stage.shift);
    if (tangent != Tangent::keep) residual = evaluate(attempt, {.tangent = tangent});
    const bool follows = attempt.keeper != keepers_.data();
    const LinearOutcome linear =
        system_->solve(correction_, {tolerance_of(corrector, residual, settings_, follows),
                                     least_iterations(corrector, follows, *system_)});
    iterations_.linear += linear.iterations;
    // The followers' correctors count only beyond the leaders'.
    if (corrector >= counted_correctors_) {
      ++iterations_.nonlinear;
      ++counted_correctors_;
    }
    if (!(linear.reduction < stagnant_reduction)) {
      const bool is_nearly_there = corrector > 0 && residual.value <= 10 * settings_.tolerance;
      return {is_nearly_there ? short_of_tolerance : failed, residual.value};
    }
    correct(attempt);
    // A first corrector is always measured, since the tangent is judged by it.
    if (settings_.tolerance == 0 && !settings_.needs_last_residual && corrector > 0 &&
        corrector + 1 == settings_.max_correctors) {
      return {converged, residual.value * std::hypot(linear.reduction, attempt.keeper->defect())};
    }
    const double previous = residual.value;
    residual = evaluate(attempt);
    if (settings_.newton) residual = search_line(attempt, previous, residual);
    attempt.keeper->observe(residual.value / previous, linear.reduction);
    if (has_converged(residual, previous, settings_)) return {converged, residual.value};
  }
}

}  // namespace rotini
