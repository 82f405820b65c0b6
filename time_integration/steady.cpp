#include "time_integration/steady.hpp"

#include <array>
#include <cmath>
#include <utility>

#include "time_integration/convergence.hpp"

namespace rotini {
namespace {

constexpr double first_damping = 0.05;
/// Lowers the damping faster than the residual falls, which in a slow transient it hardly does.
constexpr double damping_decay = 0.75;
/// The residual may rise on the way to a steady state, but not by more than this at once.
constexpr double allowed_rise = 2;
constexpr double hopeless_damping = 1e6;

}  // namespace

SteadyMarcher::SteadyMarcher(ImplicitSystem& system, const CorrectorSettings& settings,
                             std::vector<double> initial)
    : system_(&system),
      settings_(settings),
      state_(std::move(initial)),
      no_rate_(state_.size()),
      damping_(first_damping) {}

void SteadyMarcher::add_state(State& state) {
  state.add_table("unknowns", state_, system_->layout().width);
  state.add_number("steady.steps", steps_);
  state.add_number("steady.residual", residual_);
  state.add_number("steady.damping", damping_);
  state.numbers.push_back({"steady.converged", [this] { return converged_ ? 1.0 : 0.0; },
                           [this](double value) { was_converged_ = value != 0; }});
  iterations_.add_state(state);
  state.add_number("steady.contraction", contraction_);
  state.numbers.back().is_optional = true;
}

void SteadyMarcher::resume() {
  no_rate_.resize(state_.size());
  // The case may have changed since, so a restored solution is checked again.
  system_->constrain(0, state_);
  if (std::exchange(was_converged_, false)) {
    ResidualSize residual = evaluate(state_, {.tangent = Tangent::exact});
    residual.value /= 2;  // its weights are not quite those of the last iteration
    converged_ = has_converged(residual, 0, settings_);
  }
  if (damping_ > hopeless_damping) damping_ = first_damping;
}

ResidualSize SteadyMarcher::evaluate(std::span<const double> state, const Request& request) {
  return system_->evaluate({.state = state, .rate = no_rate_}, request);
}

Error SteadyMarcher::failure(std::string_view what, std::string_view remedy) const {
  return {Failure::diverged,
          fmt::format("the steady solve {} ({}). {}", what, system_->worst_place(), remedy)};
}

bool SteadyMarcher::search_line(const std::vector<double>& correction, double before) {
  std::vector<double> trial(state_.size());
  // A short step must gain much to be worth the higher damping that follows it: it does where full
  // steps would swing to and fro. Failing that, a small rise is taken. The first iteration meets
  // the algebraic equations, which no damping holds back; like an impulsive start, it may rise
  // freely.
  const std::array<std::pair<double, double>, 5> attempts{{{1, steps_ == 0 ? HUGE_VAL : 1},
                                                           {0.5, 0.4},
                                                           {1, allowed_rise},
                                                           {0.5, allowed_rise},
                                                           {0.25, allowed_rise}}};
  for (const auto& [length, most_rise] : attempts) {
    for (std::size_t i = 0; i < trial.size(); ++i) trial[i] = state_[i] + (length * correction[i]);
    const ResidualSize after = evaluate(trial, {});
    const double rise = after.value / before;
    converged_ = has_converged(after, before, settings_);
    if (!converged_ && !(rise < most_rise)) continue;
    if (steps_ > 0) damping_ *= length < 1 ? 2 / length : rise * (rise < 1 ? damping_decay : rise);
    residual_ = after.value;
    contraction_ = steps_ > 0 ? rise : 1;
    state_ = trial;
    return true;
  }
  return false;
}

bool SteadyMarcher::try_iteration() {
  const ResidualSize before = evaluate(
      state_, {.new_reference = steps_ == 0, .tangent = Tangent::exact, .damping = damping_});
  if (!std::isfinite(before.value)) {
    throw failure("met a residual that is NaN or infinite", "Check the size of the data there.");
  }
  if (has_converged(before, HUGE_VAL, settings_)) {
    residual_ = before.value;
    return converged_ = true;
  }
  std::vector<double> correction(state_.size());
  const LinearOutcome linear = system_->solve(
      correction, {linear_tolerance(before, newton_forcing(contraction_), settings_)});
  iterations_.linear += linear.iterations;
  ++iterations_.nonlinear;

  // A solve that got nowhere needs more damping too: that strengthens the diagonal.
  const bool solved = linear.reduction < std::max(0.5, settings_.linear_tolerance.value_or(0));
  if (solved && search_line(correction, before.value)) return true;
  damping_ = std::max(10 * damping_, 1e-3);
  contraction_ = 1;
  return false;
}

StepReport SteadyMarcher::advance() {
  do {
    if (iterations_.nonlinear >= settings_.max_correctors || damping_ > hopeless_damping) {
      evaluate(state_, {});
      throw failure(fmt::format("did not converge: after {} iterations the residual is {:.2g}, and "
                                "the tolerance {:.2g}",
                                iterations_.nonlinear, residual_, settings_.tolerance),
                    "Raise solver.max_correctors, or run a transient: the flow may have no steady "
                    "state.");
    }
  } while (!try_iteration());
  ++steps_;
  return {.step = steps_, .time = static_cast<double>(steps_), .residual = residual_};
}

double SteadyMarcher::fraction_done() const {
  const double goal = std::log(std::max(settings_.tolerance, 1e-15));
  return converged_ ? 1 : std::clamp(std::log(residual_) / goal, 0.0, 0.99);
}

}  // namespace rotini
