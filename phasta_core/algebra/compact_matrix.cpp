#include "phasta_core/algebra/compact_matrix.hpp"

#include "phasta_core/algebra/block_arithmetic.hpp"
#include "phasta_core/algebra/block_product.hpp"

namespace rotini {

CompactMatrix::CompactMatrix(BlockMatrix& matrix)
    : matrix_(&matrix),
      values_(reinterpret_cast<ShortValue*>(matrix.block(0))),
      remainders_(block::zeros(sparsity().rows(), block_size())),
      x_by_column_(flat(sparsity().columns(), block_size())) {}

void CompactMatrix::pack() {
  const Graph& graph = sparsity().graph();
  block::with_size(block_size(), [&](auto size) {
    for (LocalIndex row = 0; row < graph.rows(); ++row) {
      block::Columns<size> remainder{};
      for (LocalIndex entry = graph.starts[row]; entry < graph.starts[row + 1]; ++entry) {
        const auto exact = block::columns<size>(matrix_->block(entry));
        block::store_all<size>(exact, values_ + flat(entry, size * size));
        for (int j = 0; j < size; ++j) remainder[j] += exact[j] - block::shortened(exact[j]);
      }
      block::store_all<size>(remainder, &remainders_[flat(row, size * size)]);
    }
  });
}

void CompactMatrix::multiply(std::span<const double> x, std::span<double> y) const {
  block::with_size(block_size(), [&](auto size) {
    block::multiply<size>(sparsity(), values_, remainders_.data(), x, x_by_column_, y);
  });
}

}  // namespace rotini
