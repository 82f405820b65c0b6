#include "time_integration/generalized_alpha.hpp"

#include <cmath>

#include "time_integration/convergence.hpp"

namespace rotini {
namespace {

/// A tangent that gains less than this in a corrector gives way to the exact one.
constexpr double slow_contraction = 0.3;
constexpr double typical_contraction = 0.03;
/// A linear solve that leaves this much has stalled.
constexpr double stagnant_reduction = 0.99;
/// The first residual may grow this much before the step is given up.
constexpr double hopeless_growth = 1e3;

/// Whether correctors that ran out had been converging well enough to keep their result.
bool made_progress(double residual, int correctors) {
  return residual <= std::max(std::pow(0.7, correctors), 1e-3);
}

}  // namespace

AlphaCoefficients AlphaCoefficients::for_damping(double rho_infinity) {
  const double alpha_m = (3 - rho_infinity) / (2 * (1 + rho_infinity));
  const double alpha_f = 1 / (1 + rho_infinity);
  return {alpha_m, alpha_f, 0.5 + alpha_m - alpha_f};
}

AlphaStepper::AlphaStepper(ImplicitSystem& system, const CorrectorSettings& settings,
                           bool boundary_acceleration)
    : system_(&system), settings_(settings), boundary_acceleration_(boundary_acceleration) {}

StepOutcome AlphaStepper::take(const AlphaCoefficients& scheme, const TimeStep& step,
                               double nominal_size, const TimeLevel& from, TimeLevel& to) {
  const double alpha_m = scheme.alpha_m;
  const double alpha_f = scheme.alpha_f;
  const double gamma = scheme.gamma;
  const double dt = step.size;
  to.time = step.end;
  const std::size_t size = from.state.size();
  const StateLayout layout = system_->layout();
  for (auto* vector : {&to.rate, &stage_state_, &stage_rate_, &correction_}) {
    vector->assign(size, 0);
  }
  const Stage stage{.time = from.time + (alpha_f * dt),
                    .step = nominal_size,
                    .shift = alpha_m / (alpha_f * gamma * dt),
                    .state = stage_state_,
                    .rate = stage_rate_};

  to.state = from.state;
  system_->constrain(to.time, to.state);
  if (!boundary_acceleration_) predicted_ = to.state;
  const std::vector<double>& unaccelerated = boundary_acceleration_ ? from.state : predicted_;

  // The correction is that of the stage's state.
  const auto correct = [&] {
    for (std::size_t group = 0; group < size; group += layout.width) {
      std::size_t i = group;
      for (; i < group + layout.differential; ++i) {
        to.state[i] += correction_[i] * (1 / alpha_f);
        const double change = to.state[i] - from.state[i];
        to.rate[i] = ((to.state[i] - unaccelerated[i]) * (1 / (gamma * dt))) +
                     ((1 - 1 / gamma) * from.rate[i]);
        stage_state_[i] = from.state[i] + (alpha_f * change);
        stage_rate_[i] = from.rate[i] + (alpha_m * (to.rate[i] - from.rate[i]));
      }
      for (; i < group + layout.width; ++i) stage_state_[i] = to.state[i] += correction_[i];
    }
  };

  correct();
  ResidualSize residual =
      system_->evaluate(stage, {.new_reference = true, .tangent = Tangent::approximate});
  double previous = HUGE_VAL;
  for (int corrector = 0;; ++corrector) {
    using enum StepOutcome::Kind;
    if (!(residual.value < hopeless_growth)) return {failed, residual.value};
    if (has_converged(residual, previous, settings_)) return {converged, residual.value};
    if (corrector == settings_.max_correctors) {
      if (settings_.tolerance == 0) return {converged, residual.value};
      return {made_progress(residual.value, corrector) ? short_of_tolerance : failed,
              residual.value};
    }
    if (residual.value > slow_contraction * previous) {
      residual = system_->evaluate(stage, {.tangent = Tangent::exact});
    }
    const double tolerance = linear_tolerance(residual, typical_contraction, settings_);
    const LinearOutcome linear = system_->solve(correction_, tolerance);
    iterations_.linear += linear.iterations;
    ++iterations_.nonlinear;
    if (!(linear.reduction < stagnant_reduction)) return {failed, residual.value};
    correct();
    previous = residual.value;
    residual = system_->evaluate(stage, {});
  }
}

}  // namespace rotini
