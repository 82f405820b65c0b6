#pragma once

#include <functional>
#include <optional>

#include "app/commands.hpp"
#include "app/problem.hpp"
#include "app/run_loop.hpp"
#include "io/results/folder_lock.hpp"

namespace rotini {

/// Reads the case of a run, checks its output folder, and bounds its mesh by the memory.
/// Collective.
Case open_case_to_run(const Communicator& comm, const RunArguments& arguments);

/// A problem and its loop, at the start or at a checkpoint, with the output folder made ready.
/// PETSc must be running. All calls are collective.
class Run {
 public:
  Run(const Communicator& comm, Case settings, const RunArguments& arguments,
      const Console& console, const Stopwatch& since_launch);

  /// Hands the loop to `work`, and blames a failure of PETSc on the user's options, if there are
  /// any.
  void drive(const std::function<void(RunLoop&)>& work);

  [[nodiscard]] const RunLoop& loop() const { return loop_; }

 private:
  /// The one to restart from, if any. The settings then need no initial one.
  std::unique_ptr<Hdf5File> open_restart(const Communicator& comm, const RunArguments& arguments,
                                         const Console& console);

  Case settings_;
  FolderLock lock_;
  std::unique_ptr<Hdf5File> restart_;
  Problem problem_;
  RunLoop loop_;
};

}  // namespace rotini
