#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "phasta_core/support/index.hpp"

namespace rotini {

/// A small linear map, stored by rows without its zeros.
template <typename T>
class SparseMap {
 public:
  struct Entry {
    int column;
    T value;
  };

  void add(int column, T value) { entries_.push_back({column, value}); }
  void end_row() { starts_.push_back(count(entries_)); }
  /// Adds a whole row, without the entries that are only round-off beside one.
  void add_row(std::span<const double> dense) {
    for (int column = 0; column < count(dense); ++column) {
      if (std::abs(dense[column]) > 1e-12) add(column, static_cast<T>(dense[column]));
    }
    end_row();
  }

  [[nodiscard]] int rows() const { return count(starts_) - 1; }
  [[nodiscard]] std::span<const Entry> operator[](int row) const {
    return {entries_.data() + starts_[row], entries_.data() + starts_[row + 1]};
  }

  /// One entry of the product with a vector of numbers, of points or of packs.
  template <typename Values>
  [[nodiscard]] auto times(int row, const Values& values) const {
    std::remove_cvref_t<decltype(values[0])> sum{};
    for (const auto& [column, value] : (*this)[row]) sum += value * values[column];
    return sum;
  }
  template <typename Value>
  [[nodiscard]] std::vector<Value> operator*(const std::vector<Value>& values) const {
    std::vector<Value> result(rows());
    for (int row = 0; row < rows(); ++row) result[row] = times(row, values);
    return result;
  }

  [[nodiscard]] SparseMap transposed(int columns) const {
    std::vector<std::vector<Entry>> by_column(columns);
    for (int row = 0; row < rows(); ++row) {
      for (const auto& [column, value] : (*this)[row]) by_column[column].push_back({row, value});
    }
    SparseMap result;
    for (const std::vector<Entry>& entries : by_column) {
      result.entries_.insert(result.entries_.end(), entries.begin(), entries.end());
      result.end_row();
    }
    return result;
  }

 private:
  std::vector<int> starts_{0};
  std::vector<Entry> entries_;
};

}  // namespace rotini
