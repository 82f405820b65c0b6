#pragma once

#include <span>

#include "phasta_core/algebra/block_matrix.hpp"

namespace rotini {

/// The last row and the last column of each block of a matrix: in a flow's tangent, all that
/// involves the pressure. Copied out, their products read a quarter of the memory.
///
/// The vectors `x` have a row for each column of the matrix. Those of other ranks' nodes are
/// fetched here, so the products are collective.
class BlockBorders {
 public:
  BlockBorders(const Sparsity& sparsity, int block_size);

  void copy_from(const BlockMatrix& matrix);

  /// y −= (last rows) x, where y has one value a node.
  void subtract_rows(std::span<double> x, std::span<double> y) const;

  /// y −= (last columns) x, where x has one value a node.
  void subtract_columns(std::span<double> x, std::span<double> y) const;

 private:
  const Sparsity* sparsity_;
  int block_size_;
  BlockValues rows_;
  BlockValues columns_;
};

}  // namespace rotini
