#include "io/report/trace.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <random>

namespace rotini {
namespace {

using Signal = std::function<double(double)>;

double wave(double frequency, double time) {
  return std::sin(2 * std::numbers::pi * frequency * time);
}

/// From 0 to 10, in steps that vary by half.
Trace traced(const Signal& signal, double step) {
  Trace trace;
  for (double time = 0; time < 10; time += step * (1 + (0.5 * std::sin(17 * time))))
    trace.add({time, signal(time)});
  return trace;
}

Oscillation oscillation_of(const Signal& signal, double step) {
  return traced(signal, step).oscillation().value_or(Oscillation{});
}

TEST(Oscillations, AreMeasuredOnceTheStartHasDiedAway) {
  // The shortest step leaves less than a cycle in the recent samples.
  for (const double step : {5e-3, 1e-4, 1e-5}) {
    const Oscillation found = oscillation_of(
        [](double t) { return 3 + (0.2 * wave(1.7, t)) + (50 * std::exp(-4 * t)); }, step);
    EXPECT_NEAR(found.mean, 3, 2e-4) << step;
    EXPECT_NEAR(found.amplitude, 0.2, 2e-4) << step;
    EXPECT_NEAR(found.frequency, 1.7, 2e-4) << step;
  }
}

TEST(Oscillations, TheMeanIsOverTimeAndNotOfTheExtremes) {
  const Oscillation found = oscillation_of([](double t) { return std::pow(wave(1, t), 4); }, 1e-3);
  EXPECT_NEAR(found.mean, 3.0 / 8, 1e-5);
  EXPECT_NEAR(found.amplitude, 0.5, 1e-4);
  EXPECT_NEAR(found.frequency, 2, 1e-5);
}

TEST(Oscillations, TwoUnequalPeaksAreOneCycle) {
  const Signal drag = [](double t) { return wave(2.2, t) + (0.2 * wave(1.1, t + 0.1)); };
  EXPECT_NEAR(oscillation_of(drag, 2e-3).frequency, 1.1, 1e-5);
}

TEST(Oscillations, NoneIsFoundInWhatDoesNotRepeat) {
  std::mt19937 random(1);
  for (const Signal& signal : std::vector<Signal>{
           [](double) { return 0.0; }, [](double t) { return t; },
           [](double t) { return 1 + (1e-13 * wave(1, t)); }, [](double t) { return wave(0.2, t); },
           [](double t) { return wave(1, t) * std::exp(-t / 5); },
           [](double t) { return wave(t / 5, t); }, [](double t) { return t < 8 ? wave(2, t) : 0; },
           [&](double) { return std::normal_distribution()(random); }})
    EXPECT_FALSE(traced(signal, 5e-3).oscillation().has_value());
  EXPECT_FALSE(Trace().oscillation().has_value());
}

TEST(Traces, TheOutlineOfALongRunIsShortAndKeepsASpike) {
  Trace trace;
  for (int step = 0; step < 1'000'000; ++step)
    trace.add({0.5 * step, step == 123'457 ? 9 : step == 7 ? std::nan("") : std::sin(step)});
  const std::vector<Reading> outline = trace.outline();
  EXPECT_LE(outline.size(), 1025);
  EXPECT_TRUE(std::ranges::is_sorted(outline, {}, &Reading::time));
  EXPECT_EQ(std::ranges::max(outline, {}, &Reading::value).time, 0.5 * 123'457);
  EXPECT_EQ(outline.back().time, 0.5 * 999'999);
}

}  // namespace
}  // namespace rotini
