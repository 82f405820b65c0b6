#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "solvers/framework/solver.hpp"

namespace rotini {

using HistoryRow = std::vector<NamedValue>;

HistoryRow history_row(const StepReport& report, const std::vector<NamedValue>& monitors);

/// A name as a cell of a header. A spreadsheet would take one that begins with a sign for a
/// formula, so that gets an apostrophe.
std::string csv_text(std::string name);

/// A CSV file such as history.csv: a header, and rows that begin with their step, each written as
/// soon as it is given. All calls are collective.
class History {
 public:
  History(const Communicator& comm, std::filesystem::path path);

  /// Whether the file has any row, and one that begins as `report`'s would.
  struct Search {
    bool has_rows = false;
    bool has_step = false;
  };
  [[nodiscard]] Search look_for(const StepReport& report) const;

  /// Continues the file that is there, less its rows after `step` and any half-written one. A file
  /// without a header is set aside.
  void rewind_to(long step);

  /// On the root, hands over each row of the file, with the columns of `row`.
  void replay(HistoryRow row, const std::function<void(const HistoryRow&)>& take) const;

  /// The rows have the same columns. Those that the file lacks are added to it. Values that a row
  /// lacks are written as nan.
  void append(std::span<const HistoryRow> rows);

  /// The same for the rows of the last step, which the file may have already. Those then keep their
  /// other columns, if they begin with the same so many cells.
  void restate(std::span<const HistoryRow> rows, int leading_cells);

  /// On the root, what has happened to the file behind the run's back since the last call.
  [[nodiscard]] std::vector<std::string> take_warnings() { return std::exchange(warnings_, {}); }

  /// Makes sure that the rows so far outlast the machine.
  void sync();

 private:
  /// The column of each cell. Adds those that the file lacks.
  std::vector<std::size_t> places_of(const HistoryRow& row);
  /// Writes the header again if the file has been removed or emptied.
  void replace_lost_file();

  Communicator comm_;
  std::filesystem::path path_;
  std::vector<std::string> columns_;  ///< on the root, as they are written
  std::vector<std::string> warnings_;
};

}  // namespace rotini
