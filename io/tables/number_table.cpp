#include "io/tables/number_table.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>
#include <span>
#include <sstream>

#include "phasta_core/support/error.hpp"
#include "phasta_core/support/index.hpp"

namespace rotini {
namespace {

struct Line {
  int number = 0;
  std::string text;
};

std::string trimmed(const std::string& text, const char* blanks = " \t") {
  const std::size_t first = text.find_first_not_of(blanks);
  return first == std::string::npos ? ""
                                    : text.substr(first, text.find_last_not_of(blanks) + 1 - first);
}

/// Without comments and empty rows, and with plain spaces and minus signs.
std::vector<Line> lines_of(const std::string& text) {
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
    // A spreadsheet's #N/A is a cell, and no comment.
    const std::size_t mark = line.find('#');
    if (mark != std::string::npos &&
        (trimmed(line.substr(0, mark), " \t\"").empty() || line[mark + 1] == ' '))
      line.erase(mark);
    ++number;
    if (!trimmed(line, " \t,;\"").empty()) lines.push_back({number, line});
  }
  return lines;
}

bool looks_like_numbers(const Line& line) {
  return line.text.find_first_not_of("0123456789+-.,;eEdD\" \t") == std::string::npos &&
         line.text.find_first_of("0123456789") != std::string::npos;
}

/// Without any empty ones at the ends. A space stands for any run of blanks.
std::vector<std::string> cells_of(const std::string& line, char delimiter) {
  std::vector<std::string> cells(1);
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
  cells.erase(cells.begin(), std::ranges::find_if_not(cells, &std::string::empty));
  return cells;
}

char delimiter_of(const std::string& line) {
  if (cells_of(line, ';').size() > 1) return ';';
  const std::vector<std::string> words = cells_of(line, ' ');
  const bool commas_stand_free = std::ranges::any_of(
      words, [](const std::string& word) { return word.starts_with(',') || word.ends_with(','); });
  return words.size() > 1 && !commas_stand_free ? ' ' : ',';
}

std::optional<double> number_in(std::string cell) {
  std::ranges::replace(cell, ',', '.');
  std::ranges::replace_if(cell, [](char c) { return c == 'd' || c == 'D'; }, 'e');
  if (cell.starts_with('+')) cell.erase(0, 1);
  double value = 0;
  const auto [end, fault] = std::from_chars(cell.data(), cell.data() + cell.size(), value);
  return fault == std::errc{} && end == cell.data() + cell.size() && std::isfinite(value)
             ? std::optional(value)
             : std::nullopt;
}

class TableReader {
 public:
  TableReader(const std::string& text, std::string file_name)
      : file_name_(std::move(file_name)), lines_(lines_of(text)) {}

  NumberTable read() && {
    const auto is_row = [](const Line& line) {
      return looks_like_numbers(line) && cells_of(line.text, delimiter_of(line.text)).size() > 1;
    };
    auto first = std::ranges::find_if(lines_, is_row);
    if (first == lines_.end())
      throw input_error(
          {file_name_},
          "found no row of two or more numbers. Give a time and a value on each line.");
    delimiter_ = delimiter_of(std::find_if(lines_.rbegin(), lines_.rend(), is_row)->text);
    table_.splits_at_commas = delimiter_ == ',';
    if (is_line_of_counts({first, lines_.end()})) ++first;
    for (const Line& line : std::span(first, lines_.end())) add_row(line);
    for (const Line& line : std::span(lines_.begin(), first)) {
      if (!looks_like_numbers(line)) take_as_header(line);
    }
    return std::move(table_);
  }

 private:
  [[nodiscard]] Origin origin_of(const Line& line) const {
    return {fmt::format("{}:{}", file_name_, line.number)};
  }

  /// SimVascular begins with the number of rows and of Fourier modes. No row begins at that time,
  /// and then goes back.
  static bool is_line_of_counts(std::span<const Line> lines) {
    const auto first_number = [](const Line& line) {
      return number_in(cells_of(line.text, delimiter_of(line.text)).at(0));
    };
    if (lines.size() < 3 || lines[0].text.find_first_of(".eE-") != std::string::npos) return false;
    return first_number(lines[0]) == count(lines) - 1 &&
           first_number(lines[1]) < first_number(lines[0]);
  }

  void check_decimal_mark(const Line& line, const std::string& cell) {
    for (const char mark : {'.', ','}) {
      if (cell.find(mark) == std::string::npos) continue;
      if (mark_ != 0 && mark != mark_) {
        throw input_error(origin_of(line),
                          "the table has both points and commas in its numbers, as in '{}', so "
                          "either could be the decimal mark. "
                          "Save it with one decimal mark, and without thousands separators.",
                          cell);
      }
      mark_ = mark;
    }
  }

  void add_row(const Line& line) {
    NumberTable::Row row{line.number};
    for (const std::string& cell : cells_of(line.text, delimiter_)) {
      if (looks_like_numbers({0, cell})) check_decimal_mark(line, cell);
      const std::optional<double> value = number_in(cell);
      if (!value)
        throw input_error(
            origin_of(line),
            "'{}' is not a number. Correct it, or begin the line with # to leave it out.",
            cell.substr(0, 60));
      row.values.push_back(*value);
    }
    if (!table_.rows.empty() && row.values.size() != table_.rows[0].values.size()) {
      const bool may_be_decimal = delimiter_ == ',' && line.text.find('.') == std::string::npos;
      throw input_error(origin_of(line), "found {} numbers, and line {} has {}. {}",
                        row.values.size(), table_.rows[0].line, table_.rows[0].values.size(),
                        may_be_decimal
                            ? "If commas are decimal marks as well as separators, the table is "
                              "ambiguous: save it with semicolons or tabs between the columns."
                            : "Give every row the same columns.");
    }
    table_.rows.push_back(std::move(row));
  }

  void take_as_header(const Line& line) {
    const bool has_tabs = delimiter_ == ' ' && line.text.find('\t') != std::string::npos;
    const std::vector<std::string> cells = cells_of(line.text, has_tabs ? '\t' : delimiter_);
    if (cells.size() != table_.rows[0].values.size()) return;
    // One that has a number, and a digit in each other cell, is a row with a slip in it.
    const auto has_digit = [](const std::string& cell) {
      return cell.find_first_of("0123456789#") != std::string::npos;
    };
    if (std::ranges::any_of(cells,
                            [](const std::string& cell) { return number_in(cell).has_value(); }) &&
        std::ranges::all_of(cells, has_digit))
      add_row(line);
    table_.names = cells;
  }

  std::string file_name_;
  std::vector<Line> lines_;
  char delimiter_ = ',';
  char mark_ = 0;
  NumberTable table_;
};

}  // namespace

NumberTable read_number_table(const std::string& text, const std::string& file_name) {
  return TableReader(text, file_name).read();
}

}  // namespace rotini
