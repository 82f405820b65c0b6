#include "phasta_core/algebra/aggregated_matrix.hpp"

#include <algorithm>

#include "phasta_core/algebra/block_arithmetic.hpp"

namespace rotini {
namespace {

bool has_bit(unsigned mask, int bit) { return ((mask >> bit) & 1U) != 0; }

/// The blocks of one coarse row, summed in double precision.
template <int B>
class RowSums {
 public:
  explicit RowSums(LocalIndex columns) : places_(columns) {}

  void begin(std::span<const LocalIndex> columns) {
    sums_.assign(columns.size(), {});
    for (int k = 0; const LocalIndex column : columns) places_[column] = k++;
    last_row_sum_ = 0;
  }

  /// The last entries of the blocks are to sum to this much more.
  void add_to_last_row_sum(double sum) { last_row_sum_ += sum; }

  /// Adds the rows and the columns of a block whose bits are set.
  void add(LocalIndex column, const MatrixValue* block, unsigned rows, unsigned columns) {
    Block& sum = sums_[places_[column]];
    if ((rows & columns) == (1U << B) - 1) {
      for (int k = 0; k < B * B; ++k) sum[k] += block[k];
      return;
    }
    for (int k = 0; k < B * B; ++k) {
      if (has_bit(rows, k % B) && has_bit(columns, k / B)) sum[k] += block[k];
    }
    if (has_bit(rows, B - 1) && !has_bit(columns, B - 1)) last_row_sum_ -= block[(B * B) - 1];
  }

  /// The last diagonal entry comes from the row's sum, since the large entries within an aggregate
  /// cancel. An unknown that is not among the `free` keeps its entry in a member's diagonal block.
  void finish(LocalIndex row, unsigned free, const MatrixValue* of_member, MatrixValue* blocks) {
    Block& diagonal = sums_[places_[row]];
    for (const Block& sum : sums_) last_row_sum_ -= sum.back();
    diagonal.back() += last_row_sum_;
    for (int i = 0; i < B; ++i) {
      if (!has_bit(free, i)) diagonal[flat(i, B + 1)] = of_member[flat(i, B + 1)];
    }
    for (const Block& sum : sums_) blocks = std::ranges::copy(sum, blocks).out;
  }

 private:
  using Block = std::array<double, flat(B, B)>;

  std::vector<int> places_;  ///< of each column in the row
  std::vector<Block> sums_;
  double last_row_sum_ = 0;
};

}  // namespace

AggregatedMatrix::AggregatedMatrix(const NodalOperator& fine, Aggregates aggregates)
    : fine_(fine),
      aggregates_(std::move(aggregates)),
      values_(block::zeros(aggregates_.pattern.entries(), fine.block_size)),
      coarse_{&aggregates_.pattern, fine.block_size, values_.data()},
      free_(fine.pattern->columns()) {
  for (const LocalIndex anchor : fine.anchors) {
    if (aggregates_.of_column[anchor] != Aggregates::none)
      anchors_.push_back(aggregates_.of_column[anchor]);
  }
  std::ranges::sort(anchors_);
  coarse_.anchors = anchors_;
}

void AggregatedMatrix::find_free_unknowns() {
  const RowPattern& pattern = *fine_.pattern;
  const int size = fine_.block_size;
  const unsigned all = (1U << size) - 1;
  for (LocalIndex row = 0; row < pattern.rows(); ++row) {
    unsigned mask = 0;
    for (LocalIndex entry = pattern.graph().starts[row];
         entry < pattern.graph().starts[row + 1] && mask != all; ++entry) {
      for (int j = 0; j < size && entry != pattern.diagonal(row) && mask != all; ++j) {
        for (int i = 0; i < size; ++i)
          mask |= fine_.block(entry)[flat(j, size, i)] != 0 ? 1U << i : 0;
      }
    }
    free_[row] = static_cast<std::uint16_t>(mask);
  }
  pattern.fetch_columns(std::span(free_), 1);
}

template <int B>
void AggregatedMatrix::sum_rows() {
  const Graph& graph = fine_.pattern->graph();
  const Graph& coarse_graph = aggregates_.pattern.graph();
  RowSums<B> sums(aggregates_.pattern.columns());
  for (LocalIndex row = 0; row < coarse_graph.rows(); ++row) {
    sums.begin(coarse_graph[row]);
    // The members lie apart, so the cache is asked for the next row's.
    for (const LocalIndex member :
         aggregates_.members[std::min(row + 1, coarse_graph.rows() - 1)]) {
      for (LocalIndex entry = graph.starts[member]; B > 1 && entry < graph.starts[member + 1];
           ++entry)
        __builtin_prefetch(fine_.block(entry));
    }
    unsigned any_free = 0;
    for (const LocalIndex member : aggregates_.members[row]) {
      any_free |= free_[member];
      for (LocalIndex entry = graph.starts[member]; entry < graph.starts[member + 1]; ++entry) {
        const LocalIndex column = graph.targets[entry];
        if (const LocalIndex target = aggregates_.of_column[column]; target != Aggregates::none)
          sums.add(target, fine_.block(entry), free_[member], free_[column]);
      }
      if (has_bit(free_[member], B - 1)) sums.add_to_last_row_sum(fine_.last_row_sum(member).meant);
    }
    // A closed part that has shrunk to one node has no equation for its level.
    if (count(coarse_graph[row]) == 1 && coarse_.is_anchor(row)) any_free &= ~(1U << (B - 1));
    sums.finish(row, any_free, fine_.block(fine_.pattern->diagonal(aggregates_.members[row][0])),
                coarse_.block(coarse_graph.starts[row]));
  }
}

void AggregatedMatrix::update() {
  find_free_unknowns();
  block::with_any_size(fine_.block_size, [&](auto size) { sum_rows<size>(); });
}

template <typename Visitor>
void AggregatedMatrix::for_free_unknowns(const Visitor& visit) const {
  block::with_any_size(fine_.block_size, [&](auto size) {
    for (LocalIndex node = 0; node < fine_.pattern->rows(); ++node) {
      for (int i = 0; i < size; ++i) {
        if (has_bit(free_[node], i))
          visit(flat(node, size, i), flat(aggregates_.of_column[node], size, i));
      }
    }
  });
}

void AggregatedMatrix::restrict_to(std::span<const MatrixValue> fine,
                                   std::span<MatrixValue> coarse) const {
  std::ranges::fill(coarse, 0);
  for_free_unknowns([=](std::size_t own, std::size_t shared) { coarse[shared] += fine[own]; });
}

void AggregatedMatrix::prolong(std::span<const MatrixValue> coarse,
                               std::span<MatrixValue> fine) const {
  std::ranges::fill(fine, 0);
  for_free_unknowns([=](std::size_t own, std::size_t shared) { fine[own] = coarse[shared]; });
}

}  // namespace rotini
