#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "phasta_core/support/index.hpp"

namespace rotini {

/// Refers to all that an object needs in order to carry on exactly where it is. A checkpoint reads
/// and writes through these references, and knows nothing else of the object.
struct State {
  struct Number {
    std::string name;
    std::function<double()> get;
    std::function<void(double)> set;
    bool is_optional = false;  ///< keeps its value if a checkpoint lacks it
  };

  /// A nodal table with its ghosts up to date. Restoring it sets its size.
  struct Table {
    std::string name;
    std::vector<double>* values;
    int width;
    /// Loads belong to their nodes, and are no values of a field. A restart at another order leaves
    /// such a table empty.
    bool has_loads = false;
    bool is_optional = false;  ///< as for a number
    /// For a scalar whose mean another mesh must keep, the integral of each node's function.
    std::span<const double> node_integrals;
  };

  /// Rows that belong to no nodes, and that every rank has whole. Restoring them sets their width,
  /// which is zero if a checkpoint lacks them.
  struct Array {
    std::string name;
    std::vector<double>* values;
    int rows;
  };

  /// Values that belong to the cells of the mesh, such as those at quadrature points. Rows may
  /// differ in width, and are restored only to the same cells at the same order.
  struct CellTable {
    struct Row {
      LocalIndex cell;
      double* values;
      int width;
      int stride;  ///< from one value to the next
    };
    using RowVisitor = std::function<void(const Row&)>;

    std::string name;
    std::function<void(const RowVisitor&)> visit_rows;  ///< always in the same order
    std::function<void()> note_absence;                 ///< called if a checkpoint lacks them
  };
  /// It also has a pressure datum, and outlets that lag behind the step.
  static constexpr int format_with_cell_tables = 6;
  static constexpr int format_with_adapted_mesh = 7;

  template <typename T>
  void add_number(std::string name, T& number) {
    numbers.push_back({std::move(name), [&number] { return static_cast<double>(number); },
                       [&number](double value) { number = static_cast<T>(value); }});
  }

  void add_table(std::string name, std::vector<double>& values, int width) {
    tables.push_back({std::move(name), &values, width});
  }

  /// Takes over all that another state refers to, as optional.
  void add_optional(State other) {
    for (Number& number : other.numbers) numbers.emplace_back(std::move(number)).is_optional = true;
    for (Table& table : other.tables) tables.emplace_back(std::move(table)).is_optional = true;
    for (Array& array : other.arrays) arrays.push_back(std::move(array));
    for (CellTable& table : other.cell_tables) cell_tables.push_back(std::move(table));
    least_format = std::max(least_format, other.least_format);
  }

  std::vector<Number> numbers;
  std::vector<Table> tables;
  std::vector<Array> arrays;
  std::vector<CellTable> cell_tables;
  int least_format = 1;  ///< of a checkpoint, so that a release which would misread it refuses it
};

}  // namespace rotini
