#pragma once

#include <vector>

#include "phasta_core/algebra/compact_matrix.hpp"

namespace rotini {

/// Copies of other ranks' rows of a matrix: one for each column behind the owned ones, cut down to
/// this rank's columns. With them the rank has a square matrix that reaches one layer further.
template <typename Value>
class Overlap {
 public:
  /// Collective. The matrix must outlive this.
  explicit Overlap(const CompactMatrix<Value>& matrix);

  /// Copies the blocks from their owners. Collective.
  void update();

  /// Of an owned row or a copy, in rising order.
  [[nodiscard]] std::span<const LocalIndex> columns(LocalIndex row) const {
    return row < owned_ ? matrix_->sparsity().graph()[row] : graph_[row - owned_];
  }
  /// In the same order.
  [[nodiscard]] const Value* blocks(LocalIndex row) const {
    const int size = matrix_->block_size();
    return row < owned_ ? matrix_->block(matrix_->sparsity().graph().starts[row])
                        : &values_[flat(graph_.starts[row - owned_], size * size)];
  }

 private:
  const CompactMatrix<Value>* matrix_;
  LocalIndex owned_;
  Graph graph_;
  std::vector<Value> values_;
  GhostExchange exchange_;
};

}  // namespace rotini
