#include "io/report/trace.hpp"

#include <algorithm>
#include <cmath>

#include "phasta_core/support/index.hpp"

namespace rotini {
namespace {

/// Where a signal rises through a level: between the sample `after` and the one before.
struct Crossing {
  double time = 0;
  int after = 0;
};

struct Cycle {
  double length = 0;
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  double integral = 0;  ///< of the signal less the level
  int samples = 0;
};

/// A crossing counts only once the signal has been `band` below the level, so ripples make none.
std::vector<Crossing> crossings_of(std::span<const Reading> signal, double level, double band) {
  std::vector<Crossing> crossings;
  bool was_below = false;
  for (int k = 0; k < count(signal); ++k) {
    if (was_below && signal[k].value >= level) {
      const Reading& before = signal[k - 1];
      const double fraction = (level - before.value) / (signal[k].value - before.value);
      crossings.push_back({std::lerp(before.time, signal[k].time, fraction), k});
      was_below = false;
    }
    was_below = was_below || signal[k].value < level - band;
  }
  return crossings;
}

Cycle cycle_between(std::span<const Reading> signal, double level, const Crossing& from,
                    const Crossing& to) {
  Cycle cycle{.length = to.time - from.time, .samples = to.after - from.after};
  Reading previous{from.time, level};
  const auto reach = [&](const Reading& next) {
    cycle.lowest = std::min(cycle.lowest, next.value);
    cycle.highest = std::max(cycle.highest, next.value);
    cycle.integral += (next.time - previous.time) * (((next.value + previous.value) / 2) - level);
    previous = next;
  };
  for (const Reading& sample : signal.subspan(from.after, cycle.samples)) reach(sample);
  reach({to.time, level});
  return cycle;
}

/// Takes `peaks` crossings to a cycle, from the end backwards while the cycles are alike.
std::optional<Oscillation> repeat_of(std::span<const Reading> signal, double level,
                                     std::span<const Crossing> crossings, int peaks) {
  constexpr int fewest_cycles = 3;
  constexpr int fewest_samples = 8;
  constexpr double likeness = 0.02;
  const int end = count(crossings) - 1;
  if (end < fewest_cycles * peaks) return std::nullopt;
  const Cycle last = cycle_between(signal, level, crossings[end - peaks], crossings[end]);
  const double next_is_due = crossings[end - peaks + 1].time + (1.1 * last.length);
  const bool has_ceased = signal.back().time > next_is_due;
  if (has_ceased || last.samples < fewest_samples * peaks) return std::nullopt;

  const double height = last.highest - last.lowest;
  Cycle all;
  int cycles = 0;
  for (int to = end; to >= peaks && cycles < 10; to -= peaks, ++cycles) {
    const Cycle cycle = cycle_between(signal, level, crossings[to - peaks], crossings[to]);
    if (std::abs(cycle.length - last.length) > likeness * last.length ||
        std::abs(cycle.lowest - last.lowest) > likeness * height ||
        std::abs(cycle.highest - last.highest) > likeness * height)
      break;
    all.length += cycle.length;
    all.integral += cycle.integral;
  }
  if (cycles < fewest_cycles) return std::nullopt;
  return Oscillation{level + (all.integral / all.length), height / 2, cycles / all.length, cycles};
}

}  // namespace

std::optional<Oscillation> find_oscillation(std::span<const Reading> signal) {
  if (signal.empty()) return std::nullopt;
  // Three cycles fit the signal, so its last third holds a whole one.
  const double from = std::lerp(signal.front().time, signal.back().time, 2.0 / 3);
  const auto [lowest, highest] = std::ranges::minmax(
      std::span(std::ranges::lower_bound(signal, from, {}, &Reading::time), signal.end()), {},
      &Reading::value);
  const double level = (lowest.value + highest.value) / 2;
  const double height = highest.value - lowest.value;
  if (height <= 1e-9 * std::abs(level)) return std::nullopt;
  const std::vector<Crossing> crossings = crossings_of(signal, level, height / 10);
  for (int peaks = 1; peaks <= 4; ++peaks) {
    if (const auto found = repeat_of(signal, level, crossings, peaks)) return found;
  }
  return std::nullopt;
}

void Trace::Stretch::include(const Stretch& other) {
  if (other.lowest.value < lowest.value) lowest = other.lowest;
  if (other.highest.value >= highest.value) highest = other.highest;
}

void Trace::add(const Reading& sample) {
  constexpr int most_stretches = 512;
  constexpr int most_recent = 16384;
  if (!std::isfinite(sample.value) || !std::isfinite(sample.time)) return;
  if (!recent_.empty() && sample.time <= recent_.back().time) return;
  if (count(recent_) == most_recent)
    recent_.erase(recent_.begin(), recent_.begin() + (most_recent / 2));
  recent_.push_back(sample);

  if (samples_ == most_stretches * samples_a_stretch_) {
    for (std::size_t k = 0; k < most_stretches / 2; ++k) {
      stretches_[k] = stretches_[2 * k];
      stretches_[k].include(stretches_[(2 * k) + 1]);
    }
    stretches_.resize(most_stretches / 2);
    samples_a_stretch_ *= 2;
  }
  if (samples_++ % samples_a_stretch_ == 0) stretches_.push_back({sample, sample});
  stretches_.back().include({sample, sample});
}

std::vector<Reading> Trace::outline() const {
  std::vector<Reading> samples;
  const auto keep = [&](const Reading& sample) {
    if (samples.empty() || sample.time > samples.back().time) samples.push_back(sample);
  };
  for (const auto& [lowest, highest] : stretches_) {
    keep(lowest.time < highest.time ? lowest : highest);
    keep(lowest.time < highest.time ? highest : lowest);
  }
  if (!recent_.empty()) keep(recent_.back());
  return samples;
}

std::optional<Oscillation> Trace::oscillation() const {
  if (const auto found = find_oscillation(recent_)) return found;
  // A cycle may take thousands of steps.
  return samples_ > count(recent_) ? find_oscillation(outline()) : std::nullopt;
}

}  // namespace rotini
