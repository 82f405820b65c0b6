#include "io/results/history.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <sstream>
#include <unordered_map>

#include "io/files.hpp"

namespace rotini {

std::string csv_text(std::string name) {
  if (name.find_first_of("=+-@\t\r") == 0) name.insert(0, 1, '\'');
  if (name.find_first_of(",\"\r\n") == std::string::npos) return name;
  std::string quoted = "\"";
  for (const char c : name) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

namespace {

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

/// The numbers of a line, with NaN for any that it lacks.
std::vector<double> numbers_of(const std::string& line, std::size_t size) {
  std::vector<double> values(size, std::nan(""));
  for (std::size_t k = 0, at = 0; k < size && at < line.size(); ++k) {
    std::from_chars(&line[at], line.data() + line.size(), values[k]);
    at = std::min(line.find(',', at), line.size()) + 1;
  }
  return values;
}

/// The column of each cell, or the number of columns if there is none.
std::vector<std::size_t> columns_of(const HistoryRow& row,
                                    const std::vector<std::string>& columns) {
  std::unordered_map<std::string_view, std::size_t> place_of_name;
  for (std::size_t k = 0; k < columns.size(); ++k) place_of_name.try_emplace(columns[k], k);
  std::vector<std::size_t> places;
  for (const NamedValue& cell : row) {
    const auto found = place_of_name.find(csv_text(cell.name));
    places.push_back(found != place_of_name.end() ? found->second : columns.size());
  }
  return places;
}

/// With `values` in the columns that the row lacks.
std::string line_of(const HistoryRow& row, std::span<const std::size_t> places,
                    std::vector<double> values) {
  for (std::size_t k = 0; k < row.size(); ++k) values[places[k]] = row[k].value;
  return fmt::format("{}", fmt::join(values, ","));
}

/// Keeps the written values that differ only by round-off, as on another number of ranks.
HistoryRow as_written(HistoryRow row, std::span<const std::size_t> places,
                      std::span<const double> written) {
  double largest = 0;
  for (const NamedValue& cell : row) largest = std::max(largest, std::abs(cell.value));
  for (std::size_t k = 0; k < row.size(); ++k) {
    if (std::abs(written[places[k]] - row[k].value) <= 1e-13 * largest)
      row[k].value = written[places[k]];
  }
  return row;
}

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
    if (double number = 0; std::from_chars(file.columns[0].data(),
                                           file.columns[0].data() + file.columns[0].size(), number)
                               .ec == std::errc()) {
      const std::filesystem::path aside = path_.string() + ".without-header";
      publish(path_, aside);
      warnings_.push_back(
          fmt::format("{} had no header, so it begins anew. Its rows are now in {}.",
                      path_.string(), aside.string()));
      return;
    }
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
    const std::vector<std::size_t> places = columns_of(row, file.columns);
    for (const std::string& line : file.rows) {
      const std::vector<double> values = numbers_of(line, file.columns.size() + 1);
      for (std::size_t k = 0; k < row.size(); ++k) row[k].value = values[places[k]];
      take(row);
    }
  });
}

std::vector<std::size_t> History::places_of(const HistoryRow& row) {
  std::vector<std::size_t> places = columns_of(row, columns_);
  const std::size_t before = columns_.size();
  for (std::size_t k = 0; k < row.size(); ++k) {
    if (places[k] < before) continue;
    places[k] = columns_.size();
    columns_.push_back(csv_text(row[k].name));
  }
  if (columns_.size() == before) return places;
  CsvFile file(path_);
  file.columns = columns_;
  for (std::string& line : file.rows) {
    for (std::size_t k = before; k < columns_.size(); ++k) line += ",nan";
  }
  file.write(path_);
  return places;
}

void History::replace_lost_file() {
  std::error_code absent;
  const std::uintmax_t size = std::filesystem::file_size(path_, absent);
  if (absent) make_folder(path_.parent_path());
  if (columns_.empty() || (!absent && size > 0)) return;
  CsvFile file(path_);
  file.columns = columns_;
  file.write(path_);
  warnings_.push_back(fmt::format(
      "{} was removed or emptied during the run, so it lacks the earlier steps.", path_.string()));
}

void History::append(std::span<const HistoryRow> rows) {
  comm_.on_root([&] {
    replace_lost_file();
    const std::vector<std::size_t> places = places_of(rows[0]);
    std::string text;
    for (const HistoryRow& row : rows)
      (text += line_of(row, places, std::vector(columns_.size(), std::nan("")))) += '\n';
    append_to_file(path_, text);
  });
}

void History::restate(std::span<const HistoryRow> rows, int leading_cells) {
  comm_.on_root([&] {
    replace_lost_file();
    const std::vector<std::size_t> places = places_of(rows[0]);
    CsvFile file(path_);
    const auto first = std::ranges::find(file.rows, rows[0][0].value, [](const std::string& line) {
      return numbers_of(line, 1)[0];
    });
    const std::vector<std::string> earlier(first, file.rows.end());
    file.rows.erase(first, file.rows.end());
    for (std::size_t k = 0; k < rows.size(); ++k) {
      std::vector<double> values =
          numbers_of(k < earlier.size() ? earlier[k] : "", columns_.size());
      const bool is_same =
          std::ranges::equal(std::span(rows[k]).first(leading_cells),
                             std::span(values).first(leading_cells), {}, &NamedValue::value);
      if (!is_same) std::ranges::fill(values, std::nan(""));
      file.rows.push_back(line_of(as_written(rows[k], places, values), places, values));
    }
    file.write(path_);
  });
}

void History::sync() {
  comm_.on_root([&] {
    if (columns_.empty()) return;
    replace_lost_file();
    sync_to_disk(path_);
  });
}

}  // namespace rotini
