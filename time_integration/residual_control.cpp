#include "time_integration/residual_control.hpp"

#include <algorithm>
#include <utility>

#include "time_integration/convergence.hpp"

namespace rotini {
namespace {

/// While pseudo-time steps follow a developing flow, the residual may rise this much in each.
constexpr double mild_rise = 1.3;
constexpr int most_beginnings = 2;

constexpr int first_picard_iterations = 3;
constexpr int most_picard_iterations = 5;  ///< in a row
/// Newton's method can take over at this share of the first residual.
constexpr double near_enough = 0.01;
constexpr double slow_picard = 0.7;
/// Below both, the state changes so little that the last matrix still serves as a preconditioner.
constexpr double fast_contraction = 0.15;
constexpr double slight_damping = 0.005;

}  // namespace

void ResidualControl::begin() {
  ++beginnings_;
  plan() = approach_ == Approach::pseudo_time ? Plan{.damping = first_damping}
                                              : Plan{.picard_left = first_picard_iterations};
  picard_failures_ = setbacks_ = 0;
}

void ResidualControl::plan_start() {
  beginnings_ = 0;
  begin();
}

double ResidualControl::forcing() const {
  // What a loose solve leaves may be what made the first attempt fail.
  return newton_forcing(beginnings_ > 1 ? std::min(contraction(), 0.01) : contraction());
}

std::vector<ResidualControl::Trial> ResidualControl::trials(const StepSize& /*size*/) const {
  // The residual may rise on the way to a steady state, but not by more than this at once. Picard
  // iterations on a thinning fluid lower its dissipation, whatever the residual does.
  const double rise = is_picard() && approach_ == Approach::picard ? 100 : 2;
  // A short step must gain much to be worth the damping that follows it: it does where full steps
  // would swing to and fro. The first iteration meets the algebraic equations, which no damping
  // holds back; like an impulsive start, it may rise freely.
  return {{1, plan().is_first ? HUGE_VAL : 1},
          {0.5, is_picard() ? 0.4 : 0.6},
          {1, rise},
          {0.5, rise},
          {0.25, rise}};
}

void ResidualControl::raise_damping(double factor) {
  // A solve that has had setbacks before, or that began with damping, is likely to need less.
  const double share = approach_ == Approach::pseudo_time ? 0.02 : setbacks_ > 1 ? 0.2 : 1;
  plan().damping = std::max(factor * plan().damping, share * first_damping);
  if (plan().damping > hopeless_damping && beginnings_ < most_beginnings) begin();
}

void ResidualControl::end_picard() {
  plan().picard_left = 0;
  ++picard_failures_;
}

void ResidualControl::follow_picard(double length, double rise) {
  --plan().picard_left;
  plan().damping *= std::min(rise, 1.0);
  if (approach_ == Approach::picard) {
    if (length < 1) return raise_damping(2);
    plan().damping /= 2;
  } else if (length < 1 || rise > (setbacks_ == 0 ? slow_picard : 1)) {
    end_picard();
    raise_damping(1);
  } else if (setbacks_ == 0 && residual() < near_enough * first_residual_) {
    plan().picard_left = 0;
  }
}

void ResidualControl::fall_back(double damping_factor) {
  ++setbacks_;
  if (approach_ == Approach::picard) {
    plan().picard_left = most_picard_iterations;
    return;
  }
  // Each failure of Picard iterations halves how often they are tried.
  if (approach_ == Approach::mixed && setbacks_ % (1 << std::min(picard_failures_, 16)) == 0)
    plan().picard_left = std::min(setbacks_ + 1, most_picard_iterations);
  raise_damping(damping_factor);
}

void ResidualControl::plan_after(const Step& step) {
  if (step.is_first && beginnings_ == 1) first_residual_ = step.before;
  plan().keeps_matrix = !is_picard() && step.length == 1 && contraction() < fast_contraction &&
                        plan().damping < slight_damping;
  if (step.is_first) {
    plan().picard_left = std::max(plan().picard_left - 1, 0);
  } else if (is_picard()) {
    follow_picard(step.length, step.rise);
  } else if (step.length < 1 || step.rise > (plan().damping > least_damping ? mild_rise : 1)) {
    fall_back(step.length < 1 ? 2 / step.length : step.rise * step.rise);
  } else {
    plan().damping *= step.rise * damping_decay;
  }
}

void ResidualControl::plan_retry() {
  constexpr double damping_factor = 8;
  if (!is_picard()) return fall_back(damping_factor);
  end_picard();
  raise_damping(damping_factor);
}

void ResidualControl::add_state(State& state) {
  SteadyControl::add_state(state);
  State own;
  own.add_number("steady.first_residual", first_residual_);
  own.add_number("steady.beginnings", beginnings_);
  own.add_number("steady.picard_failures", picard_failures_);
  own.add_number("steady.setbacks", setbacks_);
  state.add_optional(std::move(own));
}

}  // namespace rotini
