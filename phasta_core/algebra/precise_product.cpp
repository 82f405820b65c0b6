#include "phasta_core/algebra/precise_product.hpp"

#include <algorithm>

#include "phasta_core/algebra/block_arithmetic.hpp"

namespace rotini {

void PreciseProduct::multiply(std::span<const double> x, std::span<double> y) const {
  const RowPattern& pattern = *matrix_.pattern;
  for (LocalIndex row = count(corrections_); row < pattern.rows(); ++row)
    corrections_.push_back(-matrix_.last_row_sum(row).rounding);
  x_by_column_.resize(flat(pattern.columns(), matrix_.block_size));
  std::copy_n(x.begin(), flat(pattern.rows(), matrix_.block_size), x_by_column_.begin());
  block::with_any_size(matrix_.block_size, [&](auto size) {
    const auto add_product = [=, blocks = matrix_.values, targets = pattern.graph().targets.data(),
                              in = x_by_column_.data(),
                              out = y.data()](const RowPattern::Run& run) {
      if constexpr (size == 1) {
        block::read_ahead(blocks + run.first);
        block::read_ahead(targets + run.first);
        double sum = out[run.row];
        for (LocalIndex entry = run.first; entry < run.last; ++entry)
          sum += blocks[entry] * in[targets[entry]];
        out[run.row] = sum;
        return;
      }
      block::Column<double> sum = block::load<size>(out + flat(run.row, size));
      for (LocalIndex entry = run.first; entry < run.last; ++entry) {
        const MatrixValue* const values = blocks + flat(entry, size * size);
        block::read_ahead(values);
        block::Column<double> term{};
        for (int j = 0; j < size; ++j) {
          term += simd::convert<double>(block::column<size>(values, j)) *
                  in[flat(targets[entry], size, j)];
        }
        sum += term;
      }
      block::store<size>(sum, out + flat(run.row, size));
    };
    for (LocalIndex row = 0; row < pattern.rows(); ++row) {
      const std::size_t last = flat(row, size, size - 1);
      std::fill_n(&y[flat(row, size)], size - 1, 0);
      y[last] = corrections_[row] * x_by_column_[last];
    }
    pattern.for_rows(std::span(x_by_column_), size, add_product, add_product);
  });
}

}  // namespace rotini
