#pragma once

#include <algorithm>
#include <span>

#include "phasta_core/algebra/block_arithmetic.hpp"
#include "phasta_core/algebra/row_pattern.hpp"

namespace rotini::block {

/// y = A x on the owned nodes, in single precision. A has these blocks, and unless it is null one
/// more on each row's diagonal. `x_by_column` is work space. Collective.
template <int B, typename Value, typename T>
void multiply(const RowPattern& sparsity, const Value* blocks, const MatrixValue* diagonal,
              std::span<const T> x, std::span<MatrixValue> x_by_column, std::span<T> y) {
  const MatrixValue* in = x_by_column.data();
  if constexpr (std::is_same_v<T, MatrixValue>) {
    if (sparsity.comm().size() == 1) in = x.data();
  }
  if (in == x_by_column.data())
    std::copy_n(x.begin(), flat(sparsity.rows(), B), x_by_column.begin());
  const LocalIndex* const targets = sparsity.graph().targets.data();

  T* const out = y.data();
  const auto product = [=](const RowPattern::Run& run) {
    return row_times<B>(blocks + flat(run.first, B * B), targets + run.first, run.last - run.first,
                        in);
  };
  sparsity.for_rows(
      x_by_column, B,
      [=](const RowPattern::Run& run) {
        Column<MatrixValue> sum = product(run);
        if (diagonal != nullptr) {
          read_ahead(diagonal + flat(run.row, B * B));
          sum += times<B>(diagonal + flat(run.row, B * B), in + flat(run.row, B));
        }
        store<B>(simd::convert<T>(sum), out + flat(run.row, B));
      },
      [=](const RowPattern::Run& run) {
        T* const sum = out + flat(run.row, B);
        store<B>(load<B>(sum) + simd::convert<T>(product(run)), sum);
      });
}

}  // namespace rotini::block
