#pragma once

#include <algorithm>

#include "phasta_core/support/state.hpp"
#include "time_integration/settings.hpp"

namespace rotini {

struct TimeStep {
  double size = 0;
  double end = 0;  ///< the start plus the size, but for round-off
};

/// Chooses the time steps: fixed or from the CFL number, and smaller after a failure.
///
/// A fixed step that had to be cut grows back and rejoins the multiples of its size.
class StepControl {
 public:
  explicit StepControl(const TimeSettings& settings);

  /// The step that begins at `time`, where the CFL number of a unit step is
  /// `crossing_rate`. The last step ends exactly at the end, and is never a sliver.
  [[nodiscard]] TimeStep next(double time, double crossing_rate) const;

  /// Whether a step ended so far above the CFL target that it should be taken again.
  [[nodiscard]] bool overshoots(double cfl) const;

  void accept(double step);

  /// Halves the step. Returns false if it is now too small to be of use.
  bool reject(double step);

  [[nodiscard]] bool is_over(double time) const;
  /// About that of the next step.
  [[nodiscard]] double usual_size() const { return std::min(limit_, unhindered_step_); }

  void add_state(State& state);

  /// If a restart has brought another fixed step, its multiples count from `time`.
  void resume(double time);

 private:
  [[nodiscard]] double multiple_after(double time) const;

  TimeSettings settings_;
  double fixed_step_;       ///< zero if the step adapts
  double origin_ = 0;       ///< of its multiples
  double limit_;            ///< on the next step
  double unhindered_step_;  ///< the step that failures cut it down from
};

}  // namespace rotini
