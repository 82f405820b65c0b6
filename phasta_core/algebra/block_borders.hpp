#pragma once

#include <span>

#include "phasta_core/algebra/compact_matrix.hpp"

namespace rotini {

/// The last row and the last column of each block of a matrix: in a flow's tangent, all that
/// involves the pressure. Copied out, their products read a quarter of the memory.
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
  const CompactMatrix<Value>* matrix_;
  std::vector<Value> rows_;
  std::vector<Value> columns_;
  std::vector<MatrixValue> remainders_;  ///< of the columns, whose x is smooth
};

}  // namespace rotini
