#pragma once

#include <set>

#include "app/console.hpp"
#include "io/results/history.hpp"
#include "io/results/summary.hpp"
#include "phasta_core/support/stopwatch.hpp"
#include "solvers/settings/problem_settings.hpp"

namespace rotini {

/// The progress lines of a run: the first step, the last, and one every few seconds.
class Progress {
 public:
  Progress(const Console& console, bool steady) : console_(console), steady_(steady) {}

  /// Starts the clock, with this share of the run done.
  void begin(double fraction_done);
  /// Prints a notice, unless it has done so before.
  void notice(const std::string& text);

  void report(const StepReport& step, double fraction_done, std::string_view forces);
  /// Prints a line if the step has been silent for some seconds. `reduction` is what the current
  /// linear solve has left of its residual.
  void report_within_step(long step, long linear_iterations, double reduction);

 private:
  Console console_;
  bool steady_;
  double fraction_at_start_ = 0;
  std::set<std::string> notices_;
  Stopwatch watch_;
  Stopwatch since_step_or_line_;
  double next_line_seconds_ = 0;
};

/// For the progress line: the torque of any rotors, and the coefficients or else the forces of the
/// first monitored walls. `in_full` adds the pressure of inlets, and figures of the scalars.
std::string forces_text(const ProblemSettings& problem, const HistoryRow& row,
                        bool in_full = false);

void print_summary(const Console& console, const Summary& summary,
                   const std::filesystem::path& folder);

}  // namespace rotini
