#include "time_integration/turbulent_control.hpp"

#include <algorithm>

namespace rotini {
namespace {

// In the measures of `StepSize`.
constexpr double most_velocity_change = 0.4;
constexpr double wanted_viscosity_change = 0.6;
constexpr double settled_viscosity_change = 0.08;

}  // namespace

void TurbulentControl::plan_start() {
  constexpr int least_picard_iterations = 8;
  plan() = {.damping = first_damping, .picard_left = least_picard_iterations};
}

double TurbulentControl::forcing() const {
  return is_picard() ? 0.1 : std::clamp(contraction() * contraction(), 0.01, 0.1);
}

std::vector<SteadyControl::Trial> TurbulentControl::trials(const StepSize& size) const {
  // The residual rises as the edge of the turbulence moves past the nodes.
  const double most_rise = plan().is_first ? HUGE_VAL : is_picard() ? 3 : 10;
  if (is_cycling() && size.velocity <= most_velocity_change)
    return {{1, 0.7}, {0.5, 0.9}, {0.25, 1}, {0.5, most_rise}};
  std::vector<Trial> all;
  for (const double length : {1.0, 0.5, 0.25}) {
    if (length * size.velocity <= most_velocity_change) all.push_back({length, most_rise});
  }
  if (all.empty() && !is_picard()) all.push_back({most_velocity_change / size.velocity, most_rise});
  return all;
}

void TurbulentControl::set_back(double factor) {
  plan().damping = factor * std::max(plan().damping, 10 * least_damping);
  plan().picard_left = std::max(plan().picard_left, 2);
}

void TurbulentControl::plan_after(const Step& step) {
  constexpr double slow_picard = 0.95;
  const double excess = step.size.viscosity / wanted_viscosity_change;
  if (!is_picard() && step.size.velocity > most_velocity_change) {
    plan().damping *= 2;  // the flow itself damps the few nodes that moved too far
  } else if (step.length < 1 && (is_picard() || residual() > close_residual)) {
    set_back(1 / step.length);
  } else if (is_picard()) {
    const bool goes_on =
        step.size.viscosity > settled_viscosity_change && contraction() < slow_picard;
    plan().picard_left = std::max(plan().picard_left - 1, goes_on ? 1 : 0);
    plan().damping *= std::clamp(excess, damping_decay, 1.5);
  } else {
    plan().damping *= std::clamp(std::max(excess, 0.3 * contraction()), 0.2, 2.0);
  }
}

void TurbulentControl::plan_retry() { set_back(8); }

}  // namespace rotini
