#pragma once

#include "app/console.hpp"
#include "io/results/summary.hpp"
#include "phasta_core/support/stopwatch.hpp"

namespace rotini {

/// The progress lines of a run: the first step, the last, and one every few seconds.
class Progress {
 public:
  Progress(const Console& console, bool steady, double fraction_at_start)
      : console_(console), steady_(steady), fraction_at_start_(fraction_at_start) {}

  void report(const StepReport& step, double fraction_done);

 private:
  Console console_;
  bool steady_;
  double fraction_at_start_;
  Stopwatch watch_;
  double next_line_seconds_ = 0;
  bool warned_of_tolerance_ = false;
};

void print_summary(const Console& console, const Summary& summary,
                   const std::filesystem::path& folder);

}  // namespace rotini
