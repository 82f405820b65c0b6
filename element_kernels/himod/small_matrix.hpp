#pragma once

#include <span>
#include <vector>

#include "phasta_core/support/index.hpp"

namespace rotini {

/// A matrix by columns. One that is zero or diagonal stores only that, and sums and products keep
/// it so where they can.
class SmallMatrix {
 public:
  /// Zero, of any size.
  SmallMatrix() = default;
  /// Full, and filled with zeros.
  SmallMatrix(int rows, int columns)
      : rows_(rows), columns_(columns), values_(flat(rows, columns)) {}
  static SmallMatrix column(std::span<const double> values);
  static SmallMatrix diagonal(std::span<const double> values);

  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] int columns() const { return columns_; }
  [[nodiscard]] bool is_zero() const { return values_.empty(); }
  [[nodiscard]] bool is_diagonal() const { return is_diagonal_; }
  /// What it stores.
  [[nodiscard]] std::span<double> values() { return values_; }
  [[nodiscard]] std::span<const double> values() const { return values_; }
  /// Of a full one.
  [[nodiscard]] double& operator()(int i, int j) { return values_[flat(j, rows_, i)]; }
  [[nodiscard]] double operator()(int i, int j) const { return values_[flat(j, rows_, i)]; }
  /// Of any.
  [[nodiscard]] double on_diagonal(int i) const;
  [[nodiscard]] SmallMatrix transposed() const;

  void add(double scale, const SmallMatrix& other);
  void add_product(double scale, const SmallMatrix& a, const SmallMatrix& b);
  void make_full();
  /// Makes a square one diagonal, if all else is below this share of the largest entry.
  void drop_negligible(double share);

 private:
  int rows_ = 0;
  int columns_ = 0;
  bool is_diagonal_ = false;
  std::vector<double> values_;
};

SmallMatrix operator*(const SmallMatrix& a, const SmallMatrix& b);

/// LAPACK's LU of a square one. The solutions of a singular one are not finite.
class SmallFactors {
 public:
  SmallFactors() = default;
  explicit SmallFactors(SmallMatrix matrix);

  [[nodiscard]] SmallMatrix solve(SmallMatrix loads) const;

 private:
  SmallMatrix factors_;
  std::vector<int> pivots_;
};

}  // namespace rotini
