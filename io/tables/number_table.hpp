#pragma once

#include <string>
#include <vector>

namespace rotini {

/// Columns of numbers, as a person or a program saved them.
struct NumberTable {
  struct Row {
    int line = 0;
    std::vector<double> values;
  };

  std::vector<std::string> names;  ///< of the columns, if a header gives them
  std::vector<Row> rows;           ///< at least one, all of one length
  bool splits_at_commas = false;
};

/// Cells are split by semicolons, tabs, commas or spaces, and may be quoted. A comma that splits
/// none is a decimal mark. Titles, a header and a line of counts may come first, and # begins a
/// comment. Throws an input error that names the line of a fault, or of anything that could be read
/// in two ways.
NumberTable read_number_table(const std::string& text, const std::string& file_name);

}  // namespace rotini
