#include "io/tables/number_table.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

#include <span>
#include <sstream>

#include "io/text.hpp"
#include "phasta_core/support/index.hpp"

namespace rotini {
namespace {

/// Whether its commas could separate thousands, as in -12,345,678.
bool may_be_in_thousands(std::string_view number) {
  if (number.starts_with('-') || number.starts_with('+')) number.remove_prefix(1);
  if (number.size() % 4 == 0 || number.starts_with('0')) return false;
  for (std::size_t k = 0; k < number.size(); ++k) {
    const bool is_digit = number[k] >= '0' && number[k] <= '9';
    if ((number.size() - k) % 4 == 0 ? number[k] != ',' : !is_digit) return false;
  }
  return true;
}

using Line = NumberTable::Line;
using Cells = std::vector<std::string>;

/// Without empty rows, and with plain spaces and minus signs. Whole lines of comment go to
/// `comments`.
std::vector<Line> lines_of(const std::string& text, std::vector<Line>& comments) {
  std::vector<Line> lines;
  std::istringstream stream(text);
  int number = 0;
  for (std::string line; std::getline(stream, line);) {
    for (const auto& [typeset, plain] : {std::pair<std::string, std::string>("\u00A0", " "),
                                         {"\u202F", " "},
                                         {"\u2212", "-"},
                                         {"\x1A", ""}}) {
      for (std::size_t at = 0; (at = line.find(typeset, at)) != std::string::npos;)
        line.replace(at, typeset.size(), plain);
    }
    ++number;
    const std::size_t mark = line.find('#');
    if (mark != std::string::npos && !begins_spreadsheet_error(line.substr(mark))) {
      if (trimmed(line.substr(0, mark)).empty())
        comments.push_back({number, line.substr(mark + 1)});
      line.erase(mark);
    }
    if (!trimmed(line, " \t,;\"").empty()) lines.push_back({number, line});
  }
  return lines;
}

/// Without any empty ones at the end. A space stands for any run of blanks.
Cells cells_of(const std::string& line, char delimiter) {
  Cells cells(1);
  bool quoted = false;
  for (const char c : line) {
    if (c == '"') {
      quoted = !quoted;
    } else if (quoted || (c != delimiter && (delimiter != ' ' || c != '\t'))) {
      cells.back() += c;
    } else if (delimiter != ' ' || !cells.back().empty()) {
      cells.emplace_back();
    }
  }
  for (std::string& cell : cells) cell = trimmed(cell);
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

bool looks_like_a_number(const std::string& cell) {
  return cell.find_first_not_of("0123456789+-.,eEdD") == std::string::npos &&
         cell.find_first_of("0123456789") != std::string::npos && !cell.starts_with(',') &&
         !cell.ends_with(',') && std::isalpha(cell[0]) == 0;
}

int numbers_in(const Cells& cells) {
  return static_cast<int>(std::ranges::count_if(cells, looks_like_a_number));
}

bool begins_with_a_number(const Cells& cells) {
  const auto first = std::ranges::find_if_not(cells, &std::string::empty);
  return first != cells.end() && looks_like_a_number(*first);
}

/// The one that makes a line a row of numbers, if any does.
std::optional<char> delimiter_of(const Line& line) {
  for (const char delimiter : {';', '\t', ' ', ','}) {
    const Cells cells = cells_of(line.text, delimiter);
    if (begins_with_a_number(cells) && numbers_in(cells) > 1) return delimiter;
  }
  return std::nullopt;
}

/// SimVascular begins with the number of rows, and perhaps of Fourier modes. No row begins at that
/// time and then goes back.
bool is_line_of_counts(std::span<const Line> lines) {
  if (lines.size() < 3 || lines[0].text.find_first_not_of("0123456789,; \t") != std::string::npos)
    return false;
  const double first = std::strtod(lines[0].text.c_str(), nullptr);
  return first == count(lines) - 1 && std::strtod(lines[1].text.c_str(), nullptr) < first;
}

/// Whether a line above the first sound row is a row with a fault, and no title.
bool is_faulty_row(const Cells& cells, const Cells& sound, char delimiter) {
  if (begins_with_a_number(cells)) return true;
  const bool may_be_words =
      delimiter == ' ' && !cells.empty() && cells.back().find_first_of(".,") == std::string::npos;
  return !may_be_words && cells.size() == sound.size() &&
         numbers_in(cells) == numbers_in(sound) - 1;
}

}  // namespace

std::optional<double> number_in(std::string cell) {
  std::ranges::replace(cell, ',', '.');
  cell = with_plain_exponents(std::move(cell));
  if (cell.starts_with('+')) cell.erase(0, 1);
  double value = 0;
  const auto [end, fault] = std::from_chars(cell.data(), cell.data() + cell.size(), value);
  return fault == std::errc{} && end == cell.data() + cell.size() && std::isfinite(value)
             ? std::optional(value)
             : std::nullopt;
}

NumberTable::NumberTable(const std::string& text, std::string file_name)
    : file_name_(std::move(file_name)) {
  std::vector<Line> comments;
  std::vector<Line> lines = lines_of(text, comments);
  const auto is_row = [](const Line& line) { return delimiter_of(line).has_value(); };
  auto first = std::ranges::find_if(lines, is_row);
  if (first == lines.end())
    throw input_error({file_name_},
                      "found no row of two or more numbers. Give a time and a value on each line.");
  delimiter_ = delimiter_of(*std::find_if(lines.rbegin(), lines.rend(), is_row)).value_or(',');
  const char header_delimiter = delimiter_;
  // Tabs that only line two columns up.
  if (delimiter_ == '\t' && std::all_of(first, lines.end(), [](const Line& line) {
        return cells_of(line.text, ' ').size() == 2;
      }))
    delimiter_ = ' ';
  for (Line& line : lines) line.cells = cells_of(line.text, delimiter_);
  const Cells sound = first->cells;
  while (first != lines.begin() && is_faulty_row(first[-1].cells, sound, delimiter_)) --first;
  rows_.assign(is_line_of_counts({first, lines.end()}) ? first + 1 : first, lines.end());
  comments.insert(comments.end(), lines.begin(), first);
  for (const Line& line : comments) {
    Cells cells = cells_of(line.text, header_delimiter);
    if (line.number < rows_[0].number && cells.size() >= rows_[0].cells.size())
      headers_.push_back(std::move(cells));
  }
  find_columns();
  check_decimal_marks();
  check_row_lengths();
}

Origin NumberTable::origin_of(int row) const {
  return {fmt::format("{}:{}", file_name_, rows_[row].number)};
}

void NumberTable::find_columns() {
  const int widest =
      count(std::ranges::max(rows_, {}, [](const Line& row) { return row.cells.size(); }).cells);
  for (int column = 0; column < widest; ++column) {
    if (std::ranges::any_of(rows_, [&](const Line& row) {
          return column < count(row.cells) && looks_like_a_number(row.cells[column]);
        }))
      columns_.push_back(column);
  }
  bool is_index =
      columns_.size() > 2 && columns_[0] == 0 && !headers_.empty() && headers_.back()[0].empty();
  for (int row = 0; is_index && row < count(rows_); ++row)
    is_index = rows_[row].cells[0] == std::to_string(row);
  if (is_index) columns_.erase(columns_.begin());
}

void NumberTable::check_row_lengths() const {
  // With these, a row of another length has shifted cells.
  if (delimiter_ != ',' && delimiter_ != ' ') return;
  for (int row = 1; row < count(rows_); ++row) {
    const Cells& cells = rows_[row].cells;
    if (cells.size() == rows_[0].cells.size() || numbers_in(cells) == numbers_in(rows_[0].cells) ||
        std::min(numbers_in(cells), numbers_in(rows_[0].cells)) < 2)
      continue;
    const bool may_be_decimal = delimiter_ == ',' && rows_[row].text.find('.') == std::string::npos;
    throw input_error(origin_of(row), "found {} numbers, and line {} has {}. {}", numbers_in(cells),
                      rows_[0].number, numbers_in(rows_[0].cells),
                      may_be_decimal
                          ? "If commas are decimal marks as well as separators, the table is "
                            "ambiguous: save it with semicolons or tabs between the columns."
                          : "Give every row the same columns.");
  }
}

void NumberTable::check_decimal_marks() const {
  std::optional<std::pair<int, std::string>> doubtful;
  bool has_point = false;
  bool has_comma = false;
  bool comma_is_decimal = false;
  for (int row = 0; row < count(rows_); ++row) {
    for (const std::string& cell : rows_[row].cells) {
      if (!looks_like_a_number(cell)) continue;
      has_point = has_point || cell.find('.') != std::string::npos;
      if (cell.find(',') != std::string::npos) {
        has_comma = true;
        comma_is_decimal = comma_is_decimal || !may_be_in_thousands(cell);
        if (!doubtful) doubtful = {row, cell};
      }
      if (!has_point || !has_comma) continue;
      throw input_error(origin_of(row),
                        "the table has both points and commas in its numbers, as in '{}', so "
                        "either could be the decimal mark. "
                        "Save it with one decimal mark, and without thousands separators.",
                        cell);
    }
  }
  if (!doubtful || comma_is_decimal) return;
  throw input_error(origin_of(doubtful->first),
                    "'{}' is ambiguous: its comma could mark decimals or thousands. Save the table "
                    "with decimal points, and without thousands separators.",
                    doubtful->second);
}

std::vector<double> NumberTable::values(int column) const {
  std::vector<double> all;
  for (const Line& row : rows_) {
    const std::string cell = column < count(row.cells) ? row.cells[column] : "";
    const std::optional<double> value = number_in(cell);
    if (!value) {
      throw input_error(
          origin_of(count(all)),
          "column {} {}. Correct it, or begin the line with # to leave it out.", column + 1,
          cell.empty() ? "is empty"
                       : fmt::format("has '{}', which is not a number", cell.substr(0, 60)));
    }
    all.push_back(*value);
  }
  return all;
}

}  // namespace rotini
