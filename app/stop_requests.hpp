#pragma once

#include <array>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>

#include "io/checkpoint/checkpoint_folder.hpp"
#include "phasta_core/support/stopwatch.hpp"

namespace rotini {

/// From now on, SIGTERM, SIGINT and SIGUSR1 only ask the run to stop.
void catch_stop_signals();

/// Runs `work`, and takes back what it does to the handlers of those signals.
void keeping_signal_handlers(const std::function<void()>& work);

/// What all ranks are to do after a step.
struct Verdict {
  bool checkpoint = false;
  bool report = false;
  std::optional<std::string> stop_reason;
};

/// Watches the signals, the STOP file and the clock.
class StopRequests {
 public:
  StopRequests(const Communicator& comm, const CheckpointSettings& settings,
               const std::filesystem::path& output_folder, const Stopwatch& since_launch);

  /// Collective.
  Verdict after_step(long step);
  /// The reason to break off the current step: a request that it has kept waiting for some seconds.
  /// Collective.
  std::optional<std::string> within_step();

  /// Restarts the interval between checkpoints.
  void note_checkpoint(double seconds_taken);
  /// Restarts that between reports, which is long enough for them to take 1% of the time at most.
  void note_report(double seconds_taken);

  /// Removes the STOP file, so that the next run goes on.
  void acknowledge() const;

 private:
  /// On this rank, for each reason to stop. The run needs so many more seconds to reach an end.
  [[nodiscard]] std::array<bool, 3> requests(double seconds_to_end) const;

  Communicator comm_;
  CheckpointSettings settings_;
  std::filesystem::path stop_file_;
  Stopwatch since_launch_;
  Stopwatch since_checkpoint_;
  Stopwatch since_report_;
  Stopwatch since_step_;
  std::optional<Stopwatch> since_request_;
  double longest_step_seconds_ = 0;
  double checkpoint_seconds_ = 0;
  double report_interval_seconds_ = 3;
};

}  // namespace rotini
