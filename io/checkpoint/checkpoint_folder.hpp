#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "io/hdf5/file.hpp"

namespace rotini {

struct CheckpointSettings {
  int every = 0;                          ///< steps; 0 for never
  double minutes = 30;                    ///< 0 for never
  int keep = 2;                           ///< 0 for all
  std::optional<double> wall_time_limit;  ///< minutes
};

/// The checkpoints of one run, named by their steps. All calls that touch the disk are collective.
class CheckpointFolder {
 public:
  CheckpointFolder(const Communicator& comm, std::filesystem::path folder);

  /// Makes the folder if need be.
  [[nodiscard]] std::filesystem::path path_for(long step) const;

  struct Newest {
    std::unique_ptr<Hdf5File> file;     ///< null if the folder has no checkpoint
    std::vector<std::string> warnings;  ///< one for each damaged checkpoint that was passed over
  };

  /// Throws an input error if there are checkpoints, but all are damaged.
  [[nodiscard]] Newest open_newest() const;

  /// Renames the checkpoints after `step`, so that no restart takes them, and removes drafts.
  void set_aside_after(long step) const;

  /// Removes all but the newest `keep`, unless that is 0.
  void prune(int keep) const;

 private:
  /// The newest first.
  [[nodiscard]] std::vector<long> steps() const;
  [[nodiscard]] std::filesystem::path name_of(long step) const;

  Communicator comm_;
  std::filesystem::path folder_;
};

}  // namespace rotini
