#pragma once

#include <span>

#include "phasta_core/algebra/compact_matrix.hpp"

namespace rotini {

/// The last row and the last column of each block of a matrix: in a flow's tangent, all that
/// involves the pressure. Copied out, their products read a quarter of the memory. They are stored
/// in slices of four rows side by side (sliced ELLPACK), since a single row is over too soon.
///
/// The vectors `x` have a row for each column of the matrix. Those of other ranks' nodes are
/// fetched here, so the products are collective.
template <typename Value>
class BlockBorders {
 public:
  /// The matrix must outlive this.
  explicit BlockBorders(const CompactMatrix<Value>& matrix);

  /// Copies them from the packed matrix.
  void update();

  /// y −= (last rows, without their last entries) x, where y has one value a node. x ends in
  /// `block::overhang` spare values.
  void subtract_rows(std::span<MatrixValue> x, std::span<double> y) const;

  /// y −= (last columns) x, where x has one value a node.
  void subtract_columns(std::span<MatrixValue> x, std::span<MatrixValue> y) const;

 private:
  static constexpr int slice = 4;

  /// Of the k-th row in `order_`. Its next entries lie `slice` places apart.
  [[nodiscard]] LocalIndex first_place(LocalIndex k) const {
    return starts_[k / slice] + (k % slice);
  }
  /// Calls `take(k, row, sum)` with each row's Σ line · `factor_of(column)` over the owned columns.
  void for_sums(const std::vector<Value>& lines, const auto& factor_of, const auto& take) const;

  const CompactMatrix<Value>* matrix_;
  std::vector<LocalIndex> order_;        ///< the rows, slice by slice
  std::vector<LocalIndex> starts_{0};    ///< the first place of each slice
  std::vector<LocalIndex> targets_;      ///< by place
  std::vector<Value> rows_;              ///< [place][4]
  std::vector<Value> columns_;           ///< [place][4]
  std::vector<MatrixValue> remainders_;  ///< [k][4]: of the columns, whose x is smooth
};

}  // namespace rotini
