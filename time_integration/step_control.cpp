#include "time_integration/step_control.hpp"

#include <algorithm>
#include <cmath>

namespace rotini {
namespace {

constexpr double adaptive_growth = 1.25;
constexpr double deepest_cut = 1e-3;
/// As a fraction of a step: times closer than this are the same.
constexpr double slack = 1e-6;

}  // namespace

StepControl::StepControl(const TimeSettings& settings)
    : settings_(settings), limit_(settings.step), unhindered_step_(settings.step) {}

double StepControl::next_time(double time, double crossing_rate) const {
  double next = time + limit_;
  if (settings_.cfl) {
    next = time + std::min({limit_, *settings_.cfl / crossing_rate,
                            settings_.max_step.value_or(HUGE_VAL)});
  } else {
    const double multiple = (std::floor((time / settings_.step) + slack) + 1) * settings_.step;
    if (next > multiple - (slack * limit_)) next = multiple;
  }
  // τ_M follows the step, so a sliver at the end would show as a spike in the pressure.
  const double step = next - time;
  const double beyond = settings_.end - next;
  if (beyond < slack * step) return settings_.end;
  return beyond < (0.5 - slack) * step ? (time + settings_.end) / 2 : next;
}

bool StepControl::overshoots(double cfl) const { return settings_.cfl && cfl > 2 * *settings_.cfl; }

void StepControl::accept(double step) {
  if (settings_.cfl) {
    // Follows the flow's own pace, but not a run of failures.
    if (limit_ >= unhindered_step_) unhindered_step_ = step;
    limit_ = adaptive_growth * step;
  } else {
    limit_ = std::min(2 * limit_, settings_.step);
  }
}

bool StepControl::reject(double step) {
  limit_ = step / 2;
  return limit_ >= deepest_cut * unhindered_step_;
}

}  // namespace rotini
