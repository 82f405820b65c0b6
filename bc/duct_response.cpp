#include "bc/duct_response.hpp"

#include <algorithm>
#include <cmath>

#include "phasta_core/support/index.hpp"

namespace rotini {
namespace {

/// Whether the flow round t = 0 comes again later, as a periodic one does and a ramp does not.
bool recurs(const Waveform& flow, double memory) {
  if (!flow.samples.empty()) return true;
  // Each time is a little later than the last, from far below the memory to far above it.
  constexpr double growth = 1.0005;
  constexpr int window = 400;
  try {
    std::vector<Waveform::Sample> later;
    for (double time = 1e-6 * memory; time < 30 * memory;)
      later.push_back({time *= growth, flow(time)});
    const auto [least, most] = std::ranges::minmax(later, {}, &Waveform::Sample::value);
    const double range = most.value - least.value;
    const double at_zero = flow(0);
    const auto has_moved = std::ranges::find_if(
        later, [&](const auto& each) { return std::abs(each.value - at_zero) > 0.2 * range; });
    return std::any_of(has_moved, later.end(), [&](const Waveform::Sample& shift) {
      // A few points may miss, as at a jump.
      int misses = 0;
      for (int i = 0; i < window && misses < 10; ++i) {
        const double time = std::max(memory, shift.time) * std::pow((2.0 * i / window) - 1, 3);
        misses += std::abs(flow(time + shift.time) - flow(time)) > 0.03 * range ? 1 : 0;
      }
      return misses < 10 && std::abs(shift.value - at_zero) < 0.1 * range;
    });
  } catch (const Error&) {
    return false;  // the formula is not finite there
  }
}

}  // namespace

DuctResponse::DuctResponse(Waveform flow, std::vector<double> rates, double step)
    : flow_(std::move(flow)), rates_(std::move(rates)) {
  if (rates_.empty()) return;
  spacing_ = std::min(step / 8, std::max(step / 64, 0.002 / rates_[0]));
  // The far past counts less, and takes longer strides.
  const double memory = 14 / rates_[0];
  double time = recurs(flow_, memory) ? -memory : 0;
  at_zero_ = {0, flow_(time), std::vector<double>(rates_.size())};
  while (time < 0) {
    const double stride = std::min(-time, std::max(spacing_, -time / 2e4));
    advance(stride, flow_(time += stride), at_zero_);
  }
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
