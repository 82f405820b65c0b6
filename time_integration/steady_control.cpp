#include "time_integration/steady_control.hpp"

#include <algorithm>
#include <utility>

#include "time_integration/convergence.hpp"

namespace rotini {
namespace {

constexpr double first_damping = 0.05;
/// Lowers the damping faster than the residual falls, which in a slow transient it hardly does.
constexpr double damping_decay = 0.6;
/// While pseudo-time steps follow a developing flow, the residual may rise this much in each.
constexpr double mild_rise = 1.3;
constexpr double least_damping = 1e-4;  ///< that counts as such a step
/// Steps that are damped this much and still fail are caught in a state that makes no sense.
constexpr double hopeless_damping = 1e3;
constexpr int most_beginnings = 2;
constexpr double hopeless_residual = 1e10;
constexpr int most_failed_solves = 3;

constexpr int first_picard_iterations = 3;
constexpr int most_picard_iterations = 5;  ///< in a row
/// Newton's method can take over at this share of the first residual.
constexpr double near_enough = 0.01;
constexpr double slow_picard = 0.7;
/// Below both, the state changes so little that the last matrix still serves as a preconditioner.
constexpr double fast_contraction = 0.15;
constexpr double slight_damping = 0.005;

constexpr int first_turbulent_picard_iterations = 8;
constexpr double most_velocity_change = 0.4;
constexpr double wanted_viscosity_change = 0.6;

}  // namespace

SteadyControl::SteadyControl(Approach approach) : approach_(approach) { begin(); }

void SteadyControl::begin() {
  const bool is_turbulent = approach_ == Approach::turbulent;
  const bool is_damped = approach_ == Approach::pseudo_time || is_turbulent;
  ++beginnings_;
  is_first_ = true;
  damping_ = is_damped ? first_damping : 0;
  picard_left_ = is_turbulent ? first_turbulent_picard_iterations
                 : is_damped  ? 0
                              : first_picard_iterations;
  picard_failures_ = setbacks_ = 0;
}

void SteadyControl::begin_again() {
  const double residual = residual_;
  *this = SteadyControl(approach_);
  residual_ = std::min(residual, hopeless_residual);
}

Request SteadyControl::request() const {
  if (keeps_matrix_) return {.tangent = Tangent::exact, .may_keep_matrix = true};
  // Short steps damp the viscous terms too, since a fluid at rest has no other.
  constexpr double viscous_share = 0.1;
  return {.tangent = is_picard() ? Tangent::picard : Tangent::exact,
          .damping = viscous_share * damping_ * std::min(damping_, 1.0),
          .inertia = damping_};
}

double SteadyControl::forcing() const {
  if (approach_ == Approach::turbulent)
    return is_picard() ? 0.1 : std::clamp(contraction_ * contraction_, 0.01, 0.1);
  // What a loose solve leaves may be what made the first attempt fail.
  return newton_forcing(beginnings_ > 1 ? std::min(contraction_, 0.01) : contraction_);
}

std::vector<SteadyControl::Trial> SteadyControl::trials(const StepSize& size) const {
  if (approach_ == Approach::turbulent) {
    // The residual rises as the edge of the turbulence moves past the nodes.
    const double most_rise = is_first_ ? HUGE_VAL : is_picard() ? 3 : 10;
    std::vector<Trial> all;
    for (const double length : {1.0, 0.5, 0.25}) {
      if (length * size.velocity <= most_velocity_change) all.push_back({length, most_rise});
    }
    return all;
  }
  // The residual may rise on the way to a steady state, but not by more than this at once. Picard
  // iterations on a thinning fluid lower its dissipation, whatever the residual does.
  const double rise = is_picard() && approach_ == Approach::picard ? 100 : 2;
  // A short step must gain much to be worth the damping that follows it: it does where full steps
  // would swing to and fro. The first iteration meets the algebraic equations, which no damping
  // holds back; like an impulsive start, it may rise freely.
  return {{1, is_first_ ? HUGE_VAL : 1},
          {0.5, is_picard() ? 0.4 : 0.6},
          {1, rise},
          {0.5, rise},
          {0.25, rise}};
}

void SteadyControl::raise_damping(double factor) {
  // A solve that has had setbacks before, or that began with damping, is likely to need less.
  const double share = approach_ == Approach::pseudo_time ? 0.02 : setbacks_ > 1 ? 0.2 : 1;
  damping_ = std::max(factor * damping_, share * first_damping);
  if (damping_ > hopeless_damping && beginnings_ < most_beginnings) begin();
}

void SteadyControl::end_picard() {
  picard_left_ = 0;
  ++picard_failures_;
}

void SteadyControl::follow_picard(double length, double rise) {
  --picard_left_;
  damping_ *= std::min(rise, 1.0);
  if (approach_ == Approach::picard) {
    if (length < 1) return raise_damping(2);
    damping_ /= 2;
  } else if (length < 1 || rise > (setbacks_ == 0 ? slow_picard : 1)) {
    end_picard();
    raise_damping(1);
  } else if (setbacks_ == 0 && residual_ < near_enough * first_residual_) {
    picard_left_ = 0;
  }
}

void SteadyControl::follow_turbulence(double length, double rise, const StepSize& size) {
  const double excess = size.viscosity / wanted_viscosity_change;
  if (length < 1) {
    ++setbacks_;
    damping_ = std::max(damping_, 10 * least_damping) / length;
    picard_left_ = 2;
  } else if (is_picard()) {
    --picard_left_;
    damping_ *= std::clamp(excess, damping_decay, 1.5);
  } else {
    damping_ *= std::clamp(std::max(excess, 0.3 * rise), 0.2, 2.0);
  }
}

void SteadyControl::fall_back(double damping_factor) {
  ++setbacks_;
  if (approach_ == Approach::picard) {
    picard_left_ = most_picard_iterations;
    return;
  }
  // Each failure of Picard iterations halves how often they are tried.
  if (approach_ == Approach::mixed && setbacks_ % (1 << std::min(picard_failures_, 16)) == 0)
    picard_left_ = std::min(setbacks_ + 1, most_picard_iterations);
  raise_damping(damping_factor);
}

void SteadyControl::accept(double length, double before, double after, const StepSize& size) {
  const bool is_first = std::exchange(is_first_, false);
  const double rise = after / before;
  residual_ = after;
  if (is_first && beginnings_ == 1) first_residual_ = before;
  contraction_ = is_first ? 1 : rise;
  keeps_matrix_ = approach_ != Approach::turbulent && !is_picard() && length == 1 &&
                  contraction_ < fast_contraction && damping_ < slight_damping;
  failed_solves_ = 0;
  ++without_progress_;
  travel_ += std::abs(std::log(rise));
  if (is_first || after < least_residual_ / 2) {
    least_residual_ = after;
    without_progress_ = 0;
    travel_ = 0;
  }
  if (approach_ == Approach::turbulent) {
    follow_turbulence(length, contraction_, size);
  } else if (is_first) {
    picard_left_ = std::max(picard_left_ - 1, 0);
  } else if (is_picard()) {
    follow_picard(length, rise);
  } else if (length < 1 || rise > (damping_ > least_damping ? mild_rise : 1)) {
    fall_back(length < 1 ? 2 / length : rise * rise);
  } else {
    damping_ *= rise * damping_decay;
  }
}

void SteadyControl::reject(bool linear_solve_failed) {
  constexpr double damping_factor = 8;
  failed_solves_ = linear_solve_failed ? failed_solves_ + 1 : 0;
  contraction_ = 1;
  keeps_matrix_ = false;
  ++without_progress_;
  if (approach_ == Approach::turbulent) return follow_turbulence(1 / damping_factor, 1, {});
  if (!is_picard()) return fall_back(damping_factor);
  end_picard();
  raise_damping(damping_factor);
}

std::optional<SteadyControl::Trouble> SteadyControl::trouble(int patience) const {
  // More damping strengthens the diagonal, so a linear solve gets a few chances.
  if (failed_solves_ >= most_failed_solves && damping_ > 1) return Trouble::linear_stall;
  if (damping_ > hopeless_damping || residual_ > hopeless_residual) return Trouble::divergence;
  // A turbulent layer or wake grows for a long time before its residual falls.
  if (without_progress_ < (approach_ == Approach::turbulent ? 2 : 1) * patience)
    return std::nullopt;
  if (residual_ > 100 * least_residual_) return Trouble::divergence;
  return travel_ > 0.05 * without_progress_ ? Trouble::oscillation : Trouble::stagnation;
}

void SteadyControl::add_state(State& state) {
  state.add_number("steady.residual", residual_);
  state.add_number("steady.damping", damping_);
  State later;
  later.add_number("steady.contraction", contraction_);
  later.add_number("steady.first_residual", first_residual_);
  later.add_number("steady.beginnings", beginnings_);
  later.add_number("steady.is_first", is_first_);
  later.add_number("steady.picard_left", picard_left_);
  later.add_number("steady.picard_failures", picard_failures_);
  later.add_number("steady.setbacks", setbacks_);
  later.add_number("steady.least_residual", least_residual_);
  later.add_number("steady.without_progress", without_progress_);
  later.add_number("steady.travel", travel_);
  later.add_number("steady.failed_solves", failed_solves_);
  state.add_optional(std::move(later));
}

}  // namespace rotini
