#include "phasta_core/algebra/block_ilu.hpp"

#include <algorithm>

#include "phasta_core/algebra/block_arithmetic.hpp"

namespace rotini {
namespace {

/// left · right, by columns.
template <int B>
[[gnu::always_inline]] inline std::array<block::Column<MatrixValue>, B> product(
    const MatrixValue* left, const MatrixValue* right) {
  std::array<block::Column<MatrixValue>, B> columns{};
  for (int j = 0; j < B; ++j) columns[j] = block::times<B, MatrixValue>(left, right + flat(j, B));
  return columns;
}

}  // namespace

BlockIlu::BlockIlu(const Sparsity& sparsity, int block_size) : block_size_(block_size) {
  const LocalIndex rows = sparsity.rows();
  for (LocalIndex row = 0; row < rows; ++row) {
    std::ranges::copy_if(sparsity.graph()[row], std::back_inserter(lower_.targets),
                         [&](LocalIndex column) { return column < row; });
    lower_.end_row();
    const LocalIndex mirrored = rows - 1 - row;
    const auto columns = sparsity.graph()[mirrored];
    std::copy_if(columns.rbegin(), columns.rend(), std::back_inserter(upper_.targets),
                 [&](LocalIndex column) { return column >= mirrored && column < rows; });
    upper_.end_row();
  }
  lower_values_ = block::zeros(count(lower_.targets), block_size);
  upper_values_ = block::zeros(count(upper_.targets), block_size);
}

void BlockIlu::factor(const BlockMatrix& matrix) {
  block::with_size(block_size_, [&](auto size) { factor_rows<size>(matrix); });
}

template <int B>
void BlockIlu::factor_rows(const BlockMatrix& matrix) {
  constexpr int width = B * B;
  const Graph& graph = matrix.sparsity().graph();
  const LocalIndex rows = graph.rows();
  const auto upper_block = [&](LocalIndex entry) { return &upper_values_[flat(entry, width)]; };
  std::vector<MatrixValue*> block_in_row(rows, nullptr);

  for (LocalIndex row = 0; row < rows; ++row) {
    const LocalIndex mirrored = rows - 1 - row;
    const int below = count(lower_[row]);
    const auto columns = graph[row].first(below + count(upper_[mirrored]));
    for (int k = 0; k < count(columns); ++k) {
      block_in_row[columns[k]] = k < below
                                     ? &lower_values_[flat(lower_.starts[row] + k, width)]
                                     : upper_block(upper_.starts[mirrored + 1] - 1 - (k - below));
      std::copy_n(matrix.block(graph.starts[row] + k), width, block_in_row[columns[k]]);
    }

    for (int i = 0; i < B; ++i) block_in_row[row][flat(i, B, i)] *= 1 + singular_shift;

    for (const LocalIndex pivot : lower_[row]) {
      const LocalIndex pivot_entry = upper_.starts[rows - pivot] - 1;
      MatrixValue* const multiplier = block_in_row[pivot];
      const auto scaled = product<B>(multiplier, upper_block(pivot_entry));
      for (int j = 0; j < B; ++j) block::store<B>(scaled[j], multiplier + flat(j, B));
      for (LocalIndex entry = upper_.starts[rows - 1 - pivot]; entry < pivot_entry; ++entry) {
        MatrixValue* const target = block_in_row[upper_.targets[entry]];
        if (target == nullptr) continue;
        const MatrixValue* const source = upper_block(entry);
        std::array<block::Column<MatrixValue>, B> updated{};
        for (int j = 0; j < B; ++j) {
          updated[j] = block::column<B, MatrixValue>(target, j);
          for (int k = 0; k < B; ++k) updated[j] -= scaled[k] * source[flat(j, B, k)];
        }
        for (int j = 0; j < B; ++j) block::store<B>(updated[j], target + flat(j, B));
      }
    }
    block::invert<B>(block_in_row[row]);
    for (const LocalIndex column : columns) block_in_row[column] = nullptr;
  }
}

void BlockIlu::solve(std::span<double> x) const {
  const LocalIndex rows = lower_.rows();
  block::with_size(block_size_, [&](auto size) {
    constexpr int width = size * size;
    for (LocalIndex row = 0; row < rows; ++row) {
      double* const value = &x[flat(row, size)];
      const auto known = block::row_times<size>(&lower_values_[flat(lower_.starts[row], width)],
                                                lower_[row].data(), count(lower_[row]), x.data());
      block::store<size>(block::load<size>(value) - known, value);
    }
    for (LocalIndex mirrored = 0; mirrored < rows; ++mirrored) {
      double* const value = &x[flat(rows - 1 - mirrored, size)];
      const MatrixValue* const blocks = &upper_values_[flat(upper_.starts[mirrored], width)];
      const int above = count(upper_[mirrored]) - 1;
      const auto rest = block::load<size>(value) -
                        block::row_times<size>(blocks, upper_[mirrored].data(), above, x.data());
      block::store<size>(block::times<size, double>(blocks + flat(above, width), rest), value);
    }
  });
}

}  // namespace rotini
