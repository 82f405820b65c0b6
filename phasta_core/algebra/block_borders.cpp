#include "phasta_core/algebra/block_borders.hpp"

#include <cstring>

#include "phasta_core/algebra/block_arithmetic.hpp"

namespace rotini {

template <typename Value>
BlockBorders<Value>::BlockBorders(const CompactMatrix<Value>& matrix)
    : matrix_(&matrix),
      rows_(flat(matrix.sparsity().entries(), matrix.block_size() - 1, block::overhang)),
      columns_(flat(matrix.sparsity().entries(), matrix.block_size(), block::overhang)),
      remainders_(flat(matrix.sparsity().rows(), matrix.block_size(), block::overhang)) {}

template <typename Value>
void BlockBorders<Value>::update() {
  const RowPattern& sparsity = matrix_->sparsity();
  block::with_size(matrix_->block_size(), [&](auto size) {
    constexpr int last_column = size * (size - 1);
    for (LocalIndex entry = 0; entry < sparsity.entries(); ++entry) {
      std::array<Value, flat(size, size)> values{};
      std::memcpy(values.data(), matrix_->block(entry), sizeof(values));
      for (int i = 0; i < size - 1; ++i)
        rows_[flat(entry, size - 1, i)] = values[flat(i, size, size - 1)];
      std::copy_n(&values[last_column], size, &columns_[flat(entry, size)]);
    }
    for (LocalIndex row = 0; row < sparsity.rows(); ++row) {
      std::copy_n(matrix_->remainder(row) + last_column, size, &remainders_[flat(row, size)]);
    }
  });
}

template <typename Value>
void BlockBorders<Value>::subtract_rows(std::span<MatrixValue> x, std::span<double> y) const {
  const LocalIndex* const targets = matrix_->sparsity().graph().targets.data();
  block::with_size(matrix_->block_size(), [&](auto size) {
    const auto subtract = [=, rows = rows_.data()](const RowPattern::Run& run) {
      block::Column<MatrixValue> sum{};
      block::read_ahead(rows + flat(run.first, size - 1), 64);
      block::read_ahead(targets + run.first);
      for (LocalIndex entry = run.first; entry < run.last; ++entry) {
        sum += block::column<size - 1>(rows, entry) * block::column<size>(x.data(), targets[entry]);
      }
      y[run.row] -= simd::sum(sum, size - 1);
    };
    matrix_->sparsity().for_rows(x, size, subtract, subtract);
  });
}

template <typename Value>
void BlockBorders<Value>::subtract_columns(std::span<MatrixValue> x,
                                           std::span<MatrixValue> y) const {
  const LocalIndex* const targets = matrix_->sparsity().graph().targets.data();
  block::with_size(matrix_->block_size(), [&](auto size) {
    const auto subtract = [=, columns = columns_.data()](const RowPattern::Run& run,
                                                         block::Column<MatrixValue> sum) {
      block::read_ahead(columns + flat(run.first, size), 64);
      block::read_ahead(targets + run.first);
      for (LocalIndex entry = run.first; entry < run.last; ++entry) {
        sum += block::column<size>(columns, entry) * x[targets[entry]];
      }
      MatrixValue* const value = &y[flat(run.row, size)];
      block::store<size>(block::load<size>(value) - sum, value);
    };
    const auto with_remainder = [=, remainders = remainders_.data()](const RowPattern::Run& run) {
      subtract(run, block::column<size>(remainders, run.row) * x[run.row]);
    };
    matrix_->sparsity().for_rows(x, 1, with_remainder, [&](const RowPattern::Run& run) {
      subtract(run, block::Column<MatrixValue>{});
    });
  });
}

template class BlockBorders<ShortValue>;
template class BlockBorders<MatrixValue>;

}  // namespace rotini
