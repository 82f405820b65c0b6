#include "phasta_core/algebra/block_borders.hpp"

#include "phasta_core/algebra/block_arithmetic.hpp"

namespace rotini {

BlockBorders::BlockBorders(const Sparsity& sparsity, int block_size)
    : sparsity_(&sparsity),
      block_size_(block_size),
      rows_(flat(sparsity.entries(), block_size, block::overhang)),
      columns_(rows_.size()) {}

void BlockBorders::copy_from(const BlockMatrix& matrix) {
  block::with_size(block_size_, [&](auto size) {
    for (LocalIndex entry = 0; entry < sparsity_->entries(); ++entry) {
      const MatrixValue* const values = matrix.block(entry);
      for (int i = 0; i < size; ++i) {
        rows_[flat(entry, size, i)] = values[flat(i, size, size - 1)];
        columns_[flat(entry, size, i)] = values[flat(size - 1, size, i)];
      }
    }
  });
}

void BlockBorders::subtract_rows(std::span<double> x, std::span<double> y) const {
  sparsity_->fetch_columns(x, block_size_);
  const Graph& graph = sparsity_->graph();
  block::with_size(block_size_, [&](auto size) {
    for (LocalIndex row = 0; row < graph.rows(); ++row) {
      block::Column<double> sum{};
      for (LocalIndex entry = graph.starts[row]; entry < graph.starts[row + 1]; ++entry) {
        sum += block::column<size, double>(rows_.data(), entry) *
               block::load<size>(&x[flat(graph.targets[entry], size)]);
      }
      y[row] -= simd::sum(sum, size);
    }
  });
}

void BlockBorders::subtract_columns(std::span<double> x, std::span<double> y) const {
  sparsity_->fetch_columns(x, 1);
  const Graph& graph = sparsity_->graph();
  block::with_size(block_size_, [&](auto size) {
    for (LocalIndex row = 0; row < graph.rows(); ++row) {
      auto rest = block::load<size>(&y[flat(row, size)]);
      for (LocalIndex entry = graph.starts[row]; entry < graph.starts[row + 1]; ++entry) {
        rest -= block::column<size, double>(columns_.data(), entry) * x[graph.targets[entry]];
      }
      block::store<size>(rest, &y[flat(row, size)]);
    }
  });
}

}  // namespace rotini
