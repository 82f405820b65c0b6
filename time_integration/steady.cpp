#include "time_integration/steady.hpp"

#include <cmath>

#include "time_integration/convergence.hpp"

namespace rotini {
static double env(const char* n, double d) { return getenv(n) ? atof(getenv(n)) : d; }

SteadyMarcher::SteadyMarcher(ImplicitSystem& system, const CorrectorSettings& settings,
                             std::vector<double> initial)
    : system_(&system), settings_(settings), state_(std::move(initial)), no_rate_(state_.size()) {}

ResidualSize SteadyMarcher::evaluate(std::span<const double> state, const Request& request) {
  return system_->evaluate({.state = state, .rate = no_rate_}, request);
}

Error SteadyMarcher::failure(const std::string& what) const {
  return {Failure::diverged, what};
}

StepReport SteadyMarcher::advance() {
  if (steps_ >= settings_.max_correctors) throw failure("no convergence");
  if (steps_ == 0) damping_ = env("DAMP", 0);
  const ResidualSize before = evaluate(state_, {.new_reference = steps_ == 0, .tangent = true, .cautious = residual_ > env("NEWT", 1e-2), .damping = damping_});
  std::vector<double> correction(state_.size());
  const LinearOutcome linear = system_->solve(correction, linear_tolerance(before, env("ETA", 0.03), settings_));
  iterations_.linear += linear.iterations;
  ++iterations_.nonlinear;
  for (std::size_t i = 0; i < state_.size(); ++i) state_[i] += correction[i];
  const ResidualSize after = evaluate(state_, {});
  if (getenv("DBG")) printf("   its %d red %.2e res %.2e floor %.1e damp %.1e\n", linear.iterations, linear.reduction, after.value, after.round_off, damping_);
  damping_ *= after.value / before.value;
  system_->crossing_rate(state_);
  residual_ = after.value;
  converged_ = has_converged(after, before.value, settings_);
  ++steps_;
  return {.step = steps_, .time = static_cast<double>(steps_), .residual = residual_};
}

double SteadyMarcher::fraction_done() const {
  return converged_ ? 1 : std::clamp(std::log(residual_) / std::log(settings_.tolerance), 0.0, 1.0);
}

}  // namespace rotini
