#include "time_integration/steady_control.hpp"

#include <algorithm>
#include <utility>

namespace rotini {
namespace {

constexpr double hopeless_residual = 1e10;
constexpr int most_failed_solves = 3;

}  // namespace

void SteadyControl::begin_again() {
  record_ = {.residual = std::min(record_.residual, hopeless_residual)};
  plan_start();
}

Request SteadyControl::request() const {
  if (plan_.keeps_matrix) return {.tangent = Tangent::exact, .may_keep_matrix = true};
  // Short steps damp the viscous terms too, since a fluid at rest has no other.
  constexpr double viscous_share = 0.1;
  return {.tangent = is_picard() ? Tangent::picard : Tangent::exact,
          .damping = viscous_share * plan_.damping * std::min(plan_.damping, 1.0),
          .inertia = plan_.damping};
}

void SteadyControl::accept(double length, double before, double after, const StepSize& size) {
  const Step step{length, before, after / before, std::exchange(plan_.is_first, false), size};
  record_.residual = after;
  record_.contraction = step.is_first ? 1 : step.rise;
  record_.failed_solves = 0;
  ++record_.without_progress;
  record_.travel += std::abs(std::log(step.rise));
  if (step.is_first || after < record_.least_residual / 2) {
    record_.least_residual = after;
    record_.without_progress = 0;
    record_.travel = 0;
  }
  plan_after(step);
}

void SteadyControl::reject(bool linear_solve_failed) {
  record_.failed_solves = linear_solve_failed ? record_.failed_solves + 1 : 0;
  record_.contraction = 1;
  ++record_.without_progress;
  plan_.keeps_matrix = false;
  plan_retry();
}

std::optional<SteadyControl::Trouble> SteadyControl::trouble(int patience) const {
  // More damping strengthens the diagonal, so a linear solve gets a few chances.
  if (record_.failed_solves >= most_failed_solves && plan_.damping > 1)
    return Trouble::linear_stall;
  if (plan_.damping > hopeless_damping || record_.residual > hopeless_residual)
    return Trouble::divergence;
  if (record_.without_progress < patience) return std::nullopt;
  if (record_.residual > 100 * record_.least_residual) return Trouble::divergence;
  return oscillates() ? Trouble::oscillation : Trouble::stagnation;
}

void SteadyControl::add_state(State& state) {
  state.add_number("steady.residual", record_.residual);
  state.add_number("steady.damping", plan_.damping);
  State later;
  later.add_number("steady.contraction", record_.contraction);
  later.add_number("steady.is_first", plan_.is_first);
  later.add_number("steady.picard_left", plan_.picard_left);
  later.add_number("steady.least_residual", record_.least_residual);
  later.add_number("steady.without_progress", record_.without_progress);
  later.add_number("steady.travel", record_.travel);
  later.add_number("steady.failed_solves", record_.failed_solves);
  state.add_optional(std::move(later));
}

}  // namespace rotini
