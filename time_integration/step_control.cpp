#include "time_integration/step_control.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

namespace rotini {
namespace {

constexpr double adaptive_growth = 1.25;
constexpr double deepest_cut = 1e-3;
/// As a fraction of a step: times closer than this are the same.
constexpr double slack = 1e-6;

}  // namespace

StepControl::StepControl(const TimeSettings& settings)
    : settings_(settings),
      fixed_step_(settings.cfl ? 0 : settings.step),
      limit_(settings.step),
      unhindered_step_(settings.step) {}

TimeStep StepControl::next(double time, double crossing_rate) const {
  const double step = settings_.cfl ? std::min({limit_, *settings_.cfl / crossing_rate,
                                                settings_.max_step.value_or(HUGE_VAL)})
                                    : limit_;
  const auto ending_at = [&](double end) {
    return TimeStep{std::abs(end - time - step) < slack * step ? step : end - time, end};
  };
  const double next_multiple = settings_.cfl ? HUGE_VAL : multiple_after(time);
  const double left = settings_.end - time;
  if (left < (1 + slack) * step) {
    // A run that ends on a multiple takes the very step that a longer run would.
    return ending_at(std::abs(next_multiple - settings_.end) < slack * step ? next_multiple
                                                                            : settings_.end);
  }
  // In a sliver at the end, what the last solve left of the divergence would show in the pressure.
  if (left < (1.5 - slack) * step) return ending_at(time + (left / 2));
  return ending_at(next_multiple - time < (1 + slack) * step ? next_multiple : time + step);
}

double StepControl::multiple_after(double time) const {
  const double steps = std::floor(((time - origin_) / fixed_step_) + slack) + 1;
  // Through 15 digits, three steps of 0.1 make 0.3 and not 0.30000000000000004.
  const std::string digits = fmt::format("{:.15g}", origin_ + (steps * fixed_step_));
  double multiple = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), multiple);
  return multiple;
}

bool StepControl::is_over(double time) const {
  return settings_.end - time <= slack * std::min(fixed_step_, settings_.end);
}

void StepControl::add_state(State& state) {
  state.add_number("control.fixed_step", fixed_step_);
  state.add_number("control.origin", origin_);
  state.add_number("control.limit", limit_);
  state.add_number("control.unhindered_step", unhindered_step_);
}

void StepControl::resume(double time) {
  const double wanted = settings_.cfl ? 0 : settings_.step;
  if (std::exchange(fixed_step_, wanted) == wanted || settings_.cfl) return;
  origin_ = time;
  limit_ = unhindered_step_ = wanted;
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
  if (limit_ >= deepest_cut * unhindered_step_) return true;
  limit_ = unhindered_step_;  // for a restart with other settings
  return false;
}

}  // namespace rotini
