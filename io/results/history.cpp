#include "io/results/history.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <sstream>

#include "io/files.hpp"

namespace rotini {
namespace {

/// A spreadsheet would take a cell that begins with a sign for a formula, but for the apostrophe.
std::string csv_text(std::string name) {
  if (name.find_first_of("=+-@\t\r") == 0) name.insert(0, 1, '\'');
  if (name.find_first_of(",\"\r\n") == std::string::npos) return name;
  std::string quoted = "\"";
  for (const char c : name) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::string without_quotes(const std::string& cell) {
  if (!cell.starts_with('"')) return cell;
  std::string name;
  for (std::size_t at = 1; at + 1 < cell.size(); at += cell[at] == '"' ? 2 : 1) name += cell[at];
  return name;
}

/// The header's cells with their quotes, and the whole lines after it.
struct CsvFile {
  std::vector<std::string> columns;
  std::vector<std::string> rows;

  explicit CsvFile(const std::filesystem::path& path) {
    std::istringstream stream(read_text_if_any(path));
    std::vector<std::string> cells(1);
    bool quoted = false;
    for (char c = 0; columns.empty() && stream.get(c);) {
      quoted = quoted != (c == '"');
      if (!quoted && c == '\n') {
        columns = cells;
      } else if (!quoted && c == ',') {
        cells.emplace_back();
      } else {
        cells.back() += c;
      }
    }
    for (std::string line; std::getline(stream, line) && !stream.eof();) rows.push_back(line);
  }

  void write(const std::filesystem::path& path) const {
    std::string text = fmt::format("{}\n", fmt::join(columns, ","));
    for (const std::string& row : rows) (text += row) += '\n';
    write_file(path, text);
  }
};

}  // namespace

HistoryRow history_row(const StepReport& report, const std::vector<NamedValue>& monitors) {
  HistoryRow row{{"step", static_cast<double>(report.step)},
                 {"time", report.time},
                 {"dt", report.dt},
                 {"cfl", report.cfl},
                 {"residual", report.residual}};
  row.insert(row.end(), monitors.begin(), monitors.end());
  return row;
}

History::History(const Communicator& comm, std::filesystem::path path)
    : comm_(comm), path_(std::move(path)) {}

History::Search History::look_for(const StepReport& report) const {
  Search search;
  comm_.on_root([&] {
    std::string start;
    for (const auto& [name, value] : history_row(report, {})) start += fmt::format("{},", value);
    const CsvFile file(path_);
    search = {!file.rows.empty(), std::ranges::any_of(file.rows, [&](const std::string& row) {
                return row.starts_with(start);
              })};
  });
  comm_.broadcast(search);
  return search;
}

void History::rewind_to(long step) {
  comm_.on_root([&] {
    CsvFile file(path_);
    if (file.columns.empty()) return;
    std::erase_if(file.rows, [&](const std::string& row) {
      long its_step = step + 1;
      std::from_chars(row.data(), row.data() + row.size(), its_step);
      return its_step > step;
    });
    // Earlier releases wrote no apostrophe.
    for (std::string& column : file.columns) column = csv_text(without_quotes(column));
    file.write(path_);
    columns_ = file.columns;
  });
}

void History::replay(HistoryRow row, const std::function<void(const HistoryRow&)>& take) const {
  comm_.on_root([&] {
    const CsvFile file(path_);
    std::vector<std::size_t> places;
    for (const NamedValue& cell : row)
      places.push_back(std::ranges::find(file.columns, csv_text(cell.name)) - file.columns.begin());
    for (const std::string& line : file.rows) {
      std::vector<double> values(file.columns.size() + 1, std::nan(""));
      for (std::size_t k = 0, at = 0; k < file.columns.size() && at < line.size(); ++k) {
        std::from_chars(&line[at], line.data() + line.size(), values[k]);
        at = std::min(line.find(',', at), line.size()) + 1;
      }
      for (std::size_t k = 0; k < row.size(); ++k) row[k].value = values[places[k]];
      take(row);
    }
  });
}

void History::add_columns(const std::vector<std::string>& added) {
  CsvFile file(path_);
  columns_.insert(columns_.end(), added.begin(), added.end());
  file.columns = columns_;
  for (std::string& row : file.rows) {
    for (std::size_t i = 0; i < added.size(); ++i) row += ",nan";
  }
  file.write(path_);
}

void History::append(std::span<const HistoryRow> rows) {
  comm_.on_root([&] {
    std::vector<std::string> added;
    std::vector<std::size_t> places;
    for (const NamedValue& cell : rows[0]) {
      const auto column = std::ranges::find(columns_, csv_text(cell.name));
      places.push_back(column - columns_.begin() + (column == columns_.end() ? added.size() : 0));
      if (column == columns_.end()) added.push_back(csv_text(cell.name));
    }
    if (!added.empty()) add_columns(added);
    std::string text;
    for (const HistoryRow& row : rows) {
      std::vector<double> values(columns_.size(), std::nan(""));
      for (std::size_t k = 0; k < row.size(); ++k) values[places[k]] = row[k].value;
      text += fmt::format("{}\n", fmt::join(values, ","));
    }
    append_to_file(path_, text);
  });
}

void History::sync() const {
  comm_.on_root([&] {
    if (!columns_.empty()) sync_to_disk(path_);
  });
}

}  // namespace rotini
