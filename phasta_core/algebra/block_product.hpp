#pragma once

#include <algorithm>
#include <span>

#include "phasta_core/algebra/block_arithmetic.hpp"
#include "phasta_core/algebra/row_pattern.hpp"

namespace rotini::block {

/// y = A x on the owned nodes, in single precision. A has these blocks, and unless it is null one
/// more on each row's diagonal. `x_by_column` is work space. Collective.
template <int B, typename Value>
void multiply(const RowPattern& sparsity, const Value* blocks, const MatrixValue* diagonal,
              std::span<const double> x, std::span<MatrixValue> x_by_column, std::span<double> y) {
  std::copy_n(x.begin(), flat(sparsity.rows(), B), x_by_column.begin());
  const LocalIndex* const targets = sparsity.graph().targets.data();
  const MatrixValue* const in = x_by_column.data();
  double* const out = y.data();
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
        store<B>(simd::convert<double>(sum), out + flat(run.row, B));
      },
      [=](const RowPattern::Run& run) {
        double* const sum = out + flat(run.row, B);
        store<B>(load<B>(sum) + simd::convert<double>(product(run)), sum);
      });
}

}  // namespace rotini::block
