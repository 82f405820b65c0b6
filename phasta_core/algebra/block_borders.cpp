#include "phasta_core/algebra/block_borders.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>

#include "phasta_core/algebra/block_arithmetic.hpp"

namespace rotini {
namespace {

/// Rows are sorted by length among this many, which leaves a few percent of a slice empty.
constexpr LocalIndex sorted_together = 32;
constexpr int border_width = block::max_size;  ///< the values that are stored of a row or a column

}  // namespace

template <typename Value>
BlockBorders<Value>::BlockBorders(const CompactMatrix<Value>& matrix) : matrix_(&matrix) {
  const RowPattern& sparsity = matrix.sparsity();
  const Graph& graph = sparsity.graph();
  const auto length = [&](LocalIndex row) { return sparsity.own_end(row) - graph.starts[row]; };
  order_.resize(sparsity.rows());
  std::iota(order_.begin(), order_.end(), 0);
  for (LocalIndex first = 0; first < count(order_); first += sorted_together) {
    std::ranges::sort(
        std::span(order_).subspan(first, std::min(sorted_together, count(order_) - first)), {},
        [&](LocalIndex row) { return std::pair(-length(row), row); });
  }
  for (LocalIndex first = 0; first < count(order_); first += slice)
    starts_.push_back(starts_.back() + (slice * length(order_[first])));
  // An empty place has zeros, and the diagonal as its column.
  targets_.resize(starts_.back());
  for (LocalIndex k = 0; k < count(order_); ++k) {
    const LocalIndex row = order_[k];
    LocalIndex entry = graph.starts[row];
    for (LocalIndex place = first_place(k); place < starts_[(k / slice) + 1]; place += slice)
      targets_[place] = entry < sparsity.own_end(row) ? graph.targets[entry++] : row;
  }
  rows_.resize(flat(starts_.back(), border_width));
  columns_.resize(rows_.size());
  remainders_.resize(flat(sparsity.rows(), border_width));
}

template <typename Value>
void BlockBorders<Value>::update() {
  const RowPattern& sparsity = matrix_->sparsity();
  block::with_size(matrix_->block_size(), [&](auto size) {
    constexpr int last_column = size * (size - 1);
    const std::size_t window =
        flat(sparsity.entries() / std::max(sparsity.rows(), 1) * sorted_together, size * size);
    for (LocalIndex k = 0; k < count(order_); ++k) {
      const LocalIndex row = order_[k];
      const Value* values = matrix_->block(sparsity.graph().starts[row]);
      block::read_ahead(matrix_->remainder(row));
      const Value* const end = matrix_->block(sparsity.own_end(row));
      Value* last_row = &rows_[flat(first_place(k), border_width)];
      Value* column = &columns_[flat(first_place(k), border_width)];
      for (int at = 0; values < end; values += size * size, at += slice * border_width) {
        // The rows of a window come in any order, so this asks for the next one.
        __builtin_prefetch(values + window);
        std::array<Value, border_width> gathered{};
        for (int i = 0; i < size - 1; ++i) gathered[i] = values[flat(i, size, size - 1)];
        std::memcpy(last_row + at, gathered.data(), sizeof(gathered));
        std::memcpy(column + at, values + last_column, size * sizeof(Value));
      }
      std::copy_n(matrix_->remainder(row) + last_column, size, &remainders_[flat(k, border_width)]);
    }
  });
}

template <typename Value>
void BlockBorders<Value>::for_sums(const std::vector<Value>& lines, const auto& factor_of,
                                   const auto& take) const {
  // Copies, which the compiler need not read again after each store.
  const Value* const values = lines.data();
  const LocalIndex* const targets = targets_.data();
  const std::span starts(starts_);
  const std::span order(order_);
  for (LocalIndex first = 0; first < count(order); first += slice) {
    block::Columns<slice> sums{};
    for (LocalIndex place = starts[first / slice], end = starts[(first / slice) + 1]; place < end;
         place += slice) {
      block::read_ahead(values + flat(place, border_width));
      block::read_ahead(targets + place);
      const auto own = block::columns<slice>(values + flat(place, border_width));
      for (int k = 0; k < slice; ++k) sums[k] += own[k] * factor_of(targets[place + k]);
    }
#pragma GCC unroll 4
    for (int k = 0; k < slice; ++k) {
      if (first + k < count(order)) take(first + k, order[first + k], sums[k]);
    }
  }
}

template <typename Value>
void BlockBorders<Value>::subtract_rows(std::span<MatrixValue> x, std::span<double> y) const {
  const RowPattern& sparsity = matrix_->sparsity();
  block::with_size(matrix_->block_size(), [&](auto size) {
    const auto of_own_columns = [&] {
      for_sums(
          rows_, [=](LocalIndex column) { return block::column<size>(x.data(), column); },
          [=](LocalIndex, LocalIndex row, const auto& sum) { y[row] -= simd::sum(sum, size - 1); });
    };
    sparsity.for_outer_runs(x, size, of_own_columns, [&](const RowPattern::Run& run) {
      for (LocalIndex entry = run.first; entry < run.last; ++entry) {
        const auto values = block::columns<size>(matrix_->block(entry));
        const MatrixValue* const factors = &x[flat(sparsity.graph().targets[entry], size)];
        for (int j = 0; j < size - 1; ++j) y[run.row] -= values[j][size - 1] * factors[j];
      }
    });
  });
}

template <typename Value>
void BlockBorders<Value>::subtract_columns(std::span<MatrixValue> x,
                                           std::span<MatrixValue> y) const {
  const RowPattern& sparsity = matrix_->sparsity();
  block::with_size(matrix_->block_size(), [&](auto size) {
    const auto subtract = [=](LocalIndex row, const block::Column<MatrixValue>& sum) {
      MatrixValue* const value = &y[flat(row, size)];
      block::store<size>(block::load<size>(value) - sum, value);
    };
    const auto of_own_columns = [&] {
      for_sums(
          columns_, [=](LocalIndex column) { return x[column]; },
          [=, remainders = remainders_.data()](LocalIndex k, LocalIndex row, const auto& sum) {
            subtract(row, sum + (block::column<border_width>(remainders, k) * x[row]));
          });
    };
    sparsity.for_outer_runs(x, 1, of_own_columns, [&](const RowPattern::Run& run) {
      for (LocalIndex entry = run.first; entry < run.last; ++entry) {
        subtract(run.row, block::column<size>(matrix_->block(entry), size - 1) *
                              x[sparsity.graph().targets[entry]]);
      }
    });
  });
}

template class BlockBorders<ShortValue>;
template class BlockBorders<MatrixValue>;

}  // namespace rotini
