#pragma once

#include <functional>
#include <string>
#include <vector>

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
  };

  /// Rows that belong to no nodes, and that every rank has whole. Restoring them sets their width,
  /// which is zero if a checkpoint lacks them.
  struct Array {
    std::string name;
    std::vector<double>* values;
    int rows;
  };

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
  }

  std::vector<Number> numbers;
  std::vector<Table> tables;
  std::vector<Array> arrays;
};

}  // namespace rotini
