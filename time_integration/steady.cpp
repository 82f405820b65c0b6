#include "time_integration/steady.hpp"

#include <cmath>
#include <utility>

#include "time_integration/convergence.hpp"
#include "time_integration/first_guess.hpp"
#include "time_integration/residual_control.hpp"
#include "time_integration/turbulent_control.hpp"

namespace rotini {
namespace {

std::unique_ptr<SteadyControl> control_for(Approach approach) {
  if (approach == Approach::turbulent) return std::make_unique<TurbulentControl>();
  return std::make_unique<ResidualControl>(approach);
}

}  // namespace

SteadyMarcher::SteadyMarcher(ImplicitSystem& system, const CorrectorSettings& settings,
                             std::vector<double> initial, bool is_guess)
    : system_(&system),
      settings_(settings),
      state_(std::move(initial)),
      no_rate_(state_.size()),
      control_(control_for(system.approach())),
      is_guess_(is_guess) {}

std::vector<double> SteadyMarcher::state_at_rest() {
  std::vector<double> state = state_;
  system_->set_to_rest(state);
  system_->constrain(0, state);
  return state;
}

ResidualSize SteadyMarcher::take_reference() {
  evaluate(state_at_rest(), {.is_at_rest = true});
  return evaluate(state_, {});
}

void SteadyMarcher::drop_poor_guess() {
  constexpr double most_residual = 100;
  const ResidualSize residual =
      drop_poor_pressure(*system_, {.state = state_, .rate = no_rate_}, state_);
  if (!(residual.value <= std::max(most_residual, 100 * residual.round_off)))
    state_ = state_at_rest();
}

bool SteadyMarcher::start() {
  earlier_iterations_ = iterations_.nonlinear;
  if (steps_ > 0) return false;
  if (is_guess_) {
    evaluate(state_, {.new_reference = true, .tangent = Tangent::picard});
    take_reference();
    drop_poor_guess();
  }
  iterations_.linear += system_->guess_steady_state(state_);
  return false;
}

void SteadyMarcher::add_state(State& state) {
  state.add_table("unknowns", state_, system_->layout().width);
  state.add_number("steady.steps", steps_);
  control_->add_state(state);
  state.numbers.push_back({"steady.converged", [this] { return converged_ ? 1.0 : 0.0; },
                           [this](double value) { was_converged_ = value != 0; }});
  iterations_.add_state(state);
  state.add_number("steady.first_round_off", first_round_off_);
  state.numbers.back().is_optional = true;
  state.add_number("steady.earlier_iterations", earlier_iterations_);
  state.numbers.back().is_optional = true;
}

void SteadyMarcher::resume() {
  no_rate_.resize(state_.size());
  control_->forget_matrix();
  system_->constrain(0, state_);
  has_reference_ = false;
  if (converged_) return;
  // The case may have changed since, so a restored state is checked again.
  const double stored = control_->residual();
  evaluate(state_, {.tangent = Tangent::picard});
  ResidualSize residual = take_reference();
  const bool was_converged = std::exchange(was_converged_, false);
  const bool has_changed = residual.value > 10 * std::max(stored, settings_.tolerance);
  residual.value /= 2;  // its weights are not quite those of the last iteration
  if (was_converged) converged_ = has_converged(residual, 0, settings_);
  if (!converged_ && (was_converged || has_changed)) {
    control_->begin_again();
    drop_poor_guess();
    iterations_.linear += system_->guess_steady_state(state_);
  }
  // A solve that was given up gets another chance.
  if (control_->trouble(patience())) control_->begin_again();
}

ResidualSize SteadyMarcher::evaluate(std::span<const double> state, const Request& request) {
  return system_->evaluate({.state = state, .rate = no_rate_}, request);
}

Error SteadyMarcher::failure(std::string_view what, std::string_view remedy) const {
  return {Failure::diverged,
          fmt::format("the steady solve {} ({}). {}", what, system_->worst_place(), remedy)};
}

bool SteadyMarcher::has_run_away(const ResidualSize& residual) const {
  constexpr double still_large = 1e-3;
  return residual.value > std::max(still_large, settings_.tolerance) &&
         100 * residual.round_off > still_large && residual.round_off > 1e3 * first_round_off_;
}

bool SteadyMarcher::search_line(const std::vector<double>& correction, double before) {
  std::vector<double> trial(state_.size());
  const StepSize size = system_->step_size();
  for (const auto& [length, most_rise] : control_->trials(size)) {
    for (std::size_t i = 0; i < trial.size(); ++i) trial[i] = state_[i] + (length * correction[i]);
    const ResidualSize after = evaluate(trial, {});
    converged_ = !has_run_away(after) && has_converged(after, before, settings_);
    if (!converged_ && !(after.value / before < most_rise)) continue;
    control_->accept(length, before, after.value, size);
    state_ = trial;
    return true;
  }
  return false;
}

bool SteadyMarcher::try_iteration() {
  Request request = control_->request();
  request.new_reference = steps_ == 0;
  ResidualSize before = evaluate(state_, request);
  if (!std::exchange(has_reference_, true)) before = take_reference();
  if (!std::isfinite(before.value)) {
    throw failure("met a residual that is NaN or infinite", "Check the size of the data there.");
  }
  if (steps_ == 0) first_round_off_ = before.round_off;
  if (has_run_away(before)) {
    throw failure(
        "did not converge: Newton's method diverged, and the solution grows without bound",
        "Check that a steady state exists: a force or a pressure drop that no wall resists has "
        "none.");
  }
  if (has_converged(before, HUGE_VAL, settings_)) {
    control_->accept(1, 1, before.value);
    return converged_ = true;
  }
  std::vector<double> correction(state_.size());
  const LinearOutcome linear =
      system_->solve(correction, {linear_tolerance(before, control_->forcing(), settings_)});
  iterations_.linear += linear.iterations;
  ++iterations_.nonlinear;

  const bool solved = linear.reduction < std::max(0.5, settings_.linear_tolerance.value_or(0));
  if (solved && search_line(correction, before.value)) return true;
  control_->reject(!solved);
  return false;
}

int SteadyMarcher::patience() const { return std::max(50, settings_.max_correctors / 6); }

void SteadyMarcher::check_prospects() {
  using enum SteadyControl::Trouble;
  const std::optional<SteadyControl::Trouble> trouble = control_->trouble(patience());
  const long own_iterations = iterations_.nonlinear - earlier_iterations_;
  if (!trouble && own_iterations < settings_.max_correctors) return;
  evaluate(state_, {});
  const auto give_up = [&](std::string_view cause, std::string_view remedy) {
    return failure(fmt::format("did not converge: {}. After {} iterations the residual is {:.2g}, "
                               "and the tolerance {:.2g}",
                               cause, own_iterations, control_->residual(), settings_.tolerance),
                   remedy);
  };
  if (!trouble) {
    throw give_up("it reached the limit of solver.max_correctors",
                  "Raise that limit, and continue with --restart.");
  }
  switch (*trouble) {
    case linear_stall:
      throw give_up("the linear solver stalled",
                    "Check the mesh there for twisted cells, and that the boundary conditions "
                    "determine the flow. Remove any solver.petsc_options.");
    case divergence:
      throw give_up("Newton's method diverged",
                    "Check the boundary conditions and the units. Or solve an easier case first, "
                    "such as a more viscous one, and start from it with initial.checkpoint.");
    case oscillation:
      throw give_up("the residual oscillates, as it does when the flow is unsteady",
                    "Run a transient, or refine the mesh there if the flow should be steady.");
    case stagnation:
      throw give_up(
          "the residual has stopped falling",
          "If the history shows that the flow still changes, check that a steady state exists, or "
          "run a transient. If it has settled, raise solver.tolerance above that residual.");
  }
}

StepReport SteadyMarcher::advance() {
  do {
    check_prospects();
  } while (!try_iteration());
  ++steps_;
  StepReport report{
      .step = steps_, .time = static_cast<double>(steps_), .residual = control_->residual()};
  if (!converged_ && control_->has_levelled_off()) {
    converged_ = true;
    report.warnings.push_back(fmt::format(
        "the residual has levelled off at {:.2g}, above the tolerance {:.2g} ({}), so the solve "
        "ends "
        "here. Check in history.csv that the results have settled, and otherwise continue with "
        "--restart.",
        report.residual, settings_.tolerance, system_->worst_place()));
  }
  return report;
}

double SteadyMarcher::fraction_done() const {
  const double goal = std::log(std::max(settings_.tolerance, 1e-15));
  return converged_ ? 1 : std::clamp(std::log(control_->residual()) / goal, 0.0, 0.99);
}

}  // namespace rotini
