#pragma once

#include <optional>
#include <string>
#include <vector>

#include "phasta_core/support/error.hpp"

namespace rotini {

/// None unless the whole text is a finite number. It may have a decimal comma, or Fortran's
/// exponent.
std::optional<double> number_in(std::string cell);

/// Columns of numbers, as a person or a program saved them.
///
/// Cells are split by semicolons, tabs, spaces or commas, and may be quoted. A comma that splits
/// none is a decimal mark. Titles, headers and a line of counts may come first, and # begins a
/// comment. Each call throws an input error that names the line of a fault, or of anything that
/// could be read in two ways.
class NumberTable {
 public:
  NumberTable(const std::string& text, std::string file_name);

  /// Counted from 0: those that hold numbers, but for an unnamed one that only counts the rows.
  [[nodiscard]] const std::vector<int>& columns() const { return columns_; }
  /// The cells of each line above the numbers that could name them.
  [[nodiscard]] const std::vector<std::vector<std::string>>& headers() const { return headers_; }
  [[nodiscard]] bool splits_at_commas() const { return delimiter_ == ','; }

  [[nodiscard]] std::vector<double> values(int column) const;
  [[nodiscard]] Origin origin_of(int row) const;

  struct Line {
    int number = 0;
    std::string text;
    std::vector<std::string> cells;
  };

 private:
  void find_columns();
  void check_row_lengths() const;
  void check_decimal_marks() const;

  std::string file_name_;
  char delimiter_ = ',';
  std::vector<Line> rows_;
  std::vector<std::vector<std::string>> headers_;
  std::vector<int> columns_;
};

}  // namespace rotini
