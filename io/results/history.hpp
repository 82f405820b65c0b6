#pragma once

#include <filesystem>
#include <vector>

#include "solvers/solver.hpp"

namespace rotini {

using HistoryRow = std::vector<NamedValue>;

HistoryRow history_row(const StepReport& report, const std::vector<NamedValue>& monitors);

/// history.csv: a header, and a row a step, each on disk as soon as it is given.
class History {
 public:
  History(const Communicator& comm, const std::filesystem::path& folder);

  /// Collective.
  void append(const HistoryRow& row);

 private:
  Communicator comm_;
  std::filesystem::path path_;
  bool has_header_ = false;
};

}  // namespace rotini
