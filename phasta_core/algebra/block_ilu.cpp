#include "phasta_core/algebra/block_ilu.hpp"

#include <algorithm>

#include "phasta_core/algebra/block_arithmetic.hpp"

namespace rotini {
namespace {

/// The owned columns on one side of the diagonal.
Graph triangle_of(const Sparsity& sparsity, bool upper) {
  const LocalIndex rows = sparsity.rows();
  const Graph& graph = sparsity.graph();
  Graph triangle;
  triangle.targets.reserve(sparsity.entries() / 2);
  for (LocalIndex step = 0; step < rows; ++step) {
    const LocalIndex row = upper ? rows - 1 - step : step;
    const auto diagonal = graph.targets.begin() + sparsity.diagonal(row);
    if (upper) {
      std::reverse_copy(diagonal + 1, graph.targets.begin() + sparsity.own_end(row),
                        std::back_inserter(triangle.targets));
    } else {
      triangle.targets.insert(triangle.targets.end(), graph.targets.begin() + graph.starts[row],
                              diagonal);
    }
    triangle.end_row();
  }
  return triangle;
}

/// left · right
template <int B>
[[gnu::always_inline]] inline block::Columns<B> product(const block::Columns<B>& left,
                                                        const block::Columns<B>& right) {
  block::Columns<B> result{};
  for (int j = 0; j < B; ++j) result[j] = block::times<B>(left, right[j]);
  return result;
}

template <int B>
[[gnu::always_inline]] inline void add(MatrixValue factor, const block::Columns<B>& term,
                                       block::Columns<B>& sum) {
  for (int j = 0; j < B; ++j) sum[j] += factor * term[j];
}

/// How much of the fill that a row drops from its leading B − 1 unknowns goes to its diagonal.
///
/// That makes the factors nearly exact for smooth vectors, which halves the iterations of a viscous
/// flow. It is safe only where the couplings are negative, as those of diffusion are. Advection,
/// inertia and very flat cells bring positive ones, and get none.
template <int B>
MatrixValue relaxation_of(std::span<const block::Columns<B>> blocks, int diagonal) {
  MatrixValue negative = 0;
  MatrixValue all = 0;
  for (int k = 0; k < count(blocks); ++k) {
    MatrixValue trace = 0;
    for (int i = 0; i < B - 1 && k != diagonal; ++i) trace += blocks[k][i][i];
    negative += std::max(-trace, MatrixValue{0});
    all += std::abs(trace);
  }
  // From none where a quarter of them is positive, to three quarters where none is.
  return all > 0 ? 3 * std::max((negative / all) - 0.75F, 0.0F) : 0;
}

}  // namespace

BlockIlu::BlockIlu(CompactMatrix& matrix)
    : matrix_(&matrix),
      lower_(triangle_of(matrix.sparsity(), false)),
      upper_(triangle_of(matrix.sparsity(), true)),
      lower_values_(matrix.spare_blocks()),
      upper_values_(lower_values_ +
                    flat(count(lower_.targets), matrix.block_size() * matrix.block_size())),
      inverses_(block::zeros(lower_.rows(), matrix.block_size())) {}

void BlockIlu::factor() {
  block::with_size(matrix_->block_size(), [&](auto size) { factor_rows<size>(); });
}

template <int B>
void BlockIlu::factor_rows() {
  constexpr int width = B * B;
  const Graph& graph = matrix_->sparsity().graph();
  const LocalIndex rows = graph.rows();
  std::vector<block::Columns<B>> blocks;  // of the current row
  std::vector<int> place_in_row(rows, -1);
  std::vector<LocalIndex> kept(rows);
  std::vector<LocalIndex> dropped(rows);

  for (LocalIndex row = 0; row < rows; ++row) {
    const LocalIndex mirrored = rows - 1 - row;
    const int below = count(lower_[row]);
    const auto columns = graph[row].first(below + 1 + count(upper_[mirrored]));
    if (blocks.size() < columns.size()) blocks.resize(columns.size());
    for (int k = 0; k < count(columns); ++k) {
      place_in_row[columns[k]] = k;
      blocks[k] = block::columns<B>(matrix_->block(graph.starts[row] + k));
    }
    const auto remainder = block::columns<B>(matrix_->remainder(row));
    for (int j = 0; j < B; ++j) {
      blocks[below][j] += remainder[j];
      blocks[below][j][j] *= 1 + singular_shift;
    }

    const MatrixValue relaxation = relaxation_of<B>(std::span(blocks).first(columns.size()), below);
    block::Columns<B> fill{};
    for (int k = 0; k < below; ++k) {
      const LocalIndex pivot = rows - 1 - columns[k];
      auto multiplier = product<B>(blocks[k], block::columns<B>(&inverses_[flat(pivot, width)]));
      block::store_all<B>(multiplier, lower_values_ + flat(lower_.starts[row] + k, width));
      for (auto& column : multiplier) column = block::shortened(column);
      // Sorted first, because a branch on each could not be predicted.
      int kept_count = 0;
      int dropped_count = 0;
      for (LocalIndex entry = upper_.starts[pivot]; entry < upper_.starts[pivot + 1]; ++entry) {
        kept[kept_count] = dropped[dropped_count] = entry;
        const int is_kept = place_in_row[upper_.targets[entry]] >= 0 ? 1 : 0;
        kept_count += is_kept;
        dropped_count += 1 - is_kept;
      }
      const auto upper = [&](LocalIndex entry) {
        return block::columns<B>(upper_values_ + flat(entry, width));
      };
      for (const LocalIndex entry : std::span(kept).first(kept_count)) {
        add<B>(-1, product<B>(multiplier, upper(entry)),
               blocks[place_in_row[upper_.targets[entry]]]);
      }
      if (relaxation == 0) continue;
      block::Columns<B> sum{};
      for (const LocalIndex entry : std::span(dropped).first(dropped_count))
        add<B>(1, upper(entry), sum);
      add<B>(1, product<B>(multiplier, sum), fill);
    }
    for (int j = 0; j < B - 1; ++j) {
      for (int i = 0; i < B - 1; ++i) blocks[below][j][i] -= relaxation * fill[j][i];
    }

    block::store_all<B>(block::inverse<B>(blocks[below]), &inverses_[flat(mirrored, width)]);
    LocalIndex entry = upper_.starts[mirrored];
    for (int k = count(columns) - 1; k > below; --k) {
      block::store_all<B>(blocks[k], upper_values_ + flat(entry++, width));
    }
    for (const LocalIndex column : columns) place_in_row[column] = -1;
  }
}

void BlockIlu::solve(std::span<MatrixValue> x) const {
  const LocalIndex rows = lower_.rows();
  block::with_size(matrix_->block_size(), [&](auto size) {
    constexpr int width = size * size;
    const auto rest_of = [values = x.data()](const Graph& graph, const ShortValue* blocks,
                                             LocalIndex step, const MatrixValue* value) {
      constexpr int b = decltype(size)::value;
      return block::load<b>(value) - block::row_times<b>(blocks + flat(graph.starts[step], width),
                                                         graph[step].data(), count(graph[step]),
                                                         values);
    };
    for (LocalIndex row = 0; row < rows; ++row) {
      MatrixValue* const value = &x[flat(row, size)];
      block::store<size>(rest_of(lower_, lower_values_, row, value), value);
    }
    for (LocalIndex mirrored = 0; mirrored < rows; ++mirrored) {
      MatrixValue* const value = &x[flat(rows - 1 - mirrored, size)];
      const MatrixValue* const inverse = &inverses_[flat(mirrored, width)];
      block::read_ahead(inverse);
      block::store<size>(
          block::times<size>(inverse, rest_of(upper_, upper_values_, mirrored, value)), value);
    }
  });
}

}  // namespace rotini
