#include "bc/duct_response.hpp"

#include <algorithm>
#include <cmath>

#include "phasta_core/support/index.hpp"

namespace rotini {
namespace {

/// Whether the flow before t = 0 is like that after it, as a periodic one is and a ramp is not.
bool has_a_past(const Waveform& flow, double memory, double horizon) {
  constexpr int samples = 4000;
  try {
    double least = HUGE_VAL;
    double most = -HUGE_VAL;
    for (int i = 0; i <= samples; ++i) {
      const double value = flow(horizon * std::pow(static_cast<double>(i) / samples, 1.5));
      least = std::min(least, value);
      most = std::max(most, value);
    }
    for (int i = 1; i <= samples; ++i) {
      if (std::abs(flow(-memory * i / samples) - ((least + most) / 2)) > 0.55 * (most - least))
        return false;
    }
    return true;
  } catch (const Error&) {
    return false;  // the formula is not finite there
  }
}

}  // namespace

DuctResponse::DuctResponse(Waveform flow, std::vector<double> rates, double step, double end)
    : flow_(std::move(flow)), rates_(std::move(rates)) {
  if (rates_.empty()) return;
  constexpr double most_past_levels = 3e5;
  spacing_ = std::min(step / 8, std::max(step / 64, 0.002 / rates_[0]));
  const double memory = std::min(14 / rates_[0], most_past_levels * spacing_);
  const long first =
      has_a_past(flow_, memory, (10 * memory) + end) ? -std::lround(memory / spacing_) : 0;
  at_zero_ = {first, flow_(static_cast<double>(first) * spacing_),
              std::vector<double>(rates_.size())};
  while (at_zero_.index < 0)
    advance(spacing_, flow_(static_cast<double>(++at_zero_.index) * spacing_), at_zero_);
  latest_ = at_zero_;
}

void DuctResponse::advance(double duration, double flow, Level& level) const {
  for (int j = 0; j < count(rates_); ++j) {
    const double decay = std::max(rates_[j] * duration, 1e-100);
    const double lost = -std::expm1(-decay);
    level.lags[j] -= lost * (level.lags[j] + ((flow - level.flow) / decay));
  }
  level.flow = flow;
}

std::vector<double> DuctResponse::operator()(double time) {
  if (rates_.empty()) return {flow_(time)};
  // The grid stays some way behind, so that a step that is taken again need not go back to the
  // start.
  constexpr long lead = 128;
  const auto last = static_cast<long>(std::max(time, 0.0) / spacing_);
  const auto march = [&](Level& level, long to) {
    while (level.index < to)
      advance(spacing_, flow_(static_cast<double>(++level.index) * spacing_), level);
  };
  if (latest_.index > last) latest_ = at_zero_;
  march(latest_, last - lead);
  Level now = latest_;
  march(now, last);
  advance(time - (static_cast<double>(last) * spacing_), flow_(time), now);
  now.lags.insert(now.lags.begin(), now.flow);
  return now.lags;
}

}  // namespace rotini
