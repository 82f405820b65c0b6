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

TimeStep StepControl::next(double time, double crossing_rate) const {
  const double step = settings_.cfl ? std::min({limit_, *settings_.cfl / crossing_rate,
                                                settings_.max_step.value_or(HUGE_VAL)})
                                    : limit_;
  const double left = settings_.end - time;
  const auto ending_at = [&](double end) {
    return TimeStep{std::abs(end - time - step) < slack * step ? step : end - time, end};
  };
  if (left < (1 + slack) * step) return ending_at(settings_.end);
  // τ_M follows the step, so a sliver at the end would show as a spike in the pressure.
  if (left < (1.5 - slack) * step) return ending_at(time + (left / 2));
  if (settings_.cfl) return ending_at(time + step);
  const double multiple = (std::floor((time / settings_.step) + slack) + 1) * settings_.step;
  return ending_at(multiple - time < (1 + slack) * step ? multiple : time + step);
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
