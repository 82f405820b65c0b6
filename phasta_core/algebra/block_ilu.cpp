#include "phasta_core/algebra/block_ilu.hpp"

#include <algorithm>
#include <numeric>

#include "phasta_core/algebra/block_arithmetic.hpp"

namespace rotini {
namespace {

/// The owned rows in their order, with each copy among its neighbours. At the end, the copies would
/// spoil the factors along the cut.
template <typename Value>
std::vector<LocalIndex> elimination_order(const Overlap<Value>& overlap, const RowPattern& sparsity,
                                          std::span<const LocalIndex> late_rows) {
  std::vector<std::pair<double, LocalIndex>> places;
  for (LocalIndex row = 0; row < sparsity.rows(); ++row) places.emplace_back(row, row);
  for (LocalIndex copy = sparsity.rows(); copy < sparsity.columns(); ++copy) {
    const auto columns = overlap.columns(copy);
    const std::span owned(columns.begin(), std::ranges::lower_bound(columns, sparsity.rows()));
    places.emplace_back(
        std::accumulate(owned.begin(), owned.end(), 0.0) / std::max(1, count(owned)), copy);
  }
  std::vector<std::uint16_t> is_late(sparsity.columns());
  for (const LocalIndex row : late_rows) is_late[row] = 1;
  sparsity.fetch_columns(std::span(is_late), 1);
  for (LocalIndex row = 0; row < count(places); ++row) {
    for (const LocalIndex column :
         is_late[row] != 0 ? overlap.columns(row) : std::span<const LocalIndex>()) {
      if (column != row)
        places[row].first = std::max(places[row].first, places[column].first + 1e-3);
    }
  }
  const auto moved = std::is_sorted_until(places.begin(), places.end());
  std::sort(moved, places.end());
  std::inplace_merge(places.begin(), moved, places.end());
  std::vector<LocalIndex> order(places.size());
  std::ranges::transform(places, order.begin(), [](const auto& place) { return place.second; });
  return order;
}

/// For each row in turn, its columns that came earlier, in their order.
template <typename Value>
Graph earlier_columns(const Overlap<Value>& overlap, std::span<const LocalIndex> order) {
  std::vector<LocalIndex> step_of(order.size());
  for (LocalIndex step = 0; step < count(order); ++step) step_of[order[step]] = step;
  Graph graph;
  for (LocalIndex step = 0; step < count(order); ++step) {
    std::ranges::copy_if(overlap.columns(order[step]), std::back_inserter(graph.targets),
                         [&](LocalIndex column) { return step_of[column] < step; });
    std::ranges::sort(graph.targets.begin() + graph.starts.back(), graph.targets.end(), {},
                      [&](LocalIndex column) { return step_of[column]; });
    graph.end_row();
  }
  graph.targets.shrink_to_fit();
  return graph;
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

/// Entry K of the column that a lane of several columns lies in.
template <int K>
constexpr int in_own_column(int lane) {
  return (lane / block::max_size * block::max_size) + K;
}

/// A column, again and again.
template <int Lanes>
[[gnu::always_inline]] inline auto repeated(const block::Column<MatrixValue>& column) {
  if constexpr (Lanes == block::max_size) {
    return column;
  } else {
    return simd::concatenate(repeated<Lanes / 2>(column), repeated<Lanes / 2>(column));
  }
}

/// The upper half of each 32 bits comes from a second pack of N shorts.
template <int N>
constexpr int widened(int lane) {
  return lane % 2 == 0 ? 0 : N + (lane / 2);
}

/// The values of as many whole columns of a block as fill a register, or 0 if it goes by single
/// columns.
template <int B>
constexpr int wide_lanes =
    B < block::max_size || simd::native_lanes < 4 ? 0 : std::min(B * B, 2 * simd::native_lanes);

/// Those from column j on.
template <int B, typename Value>
[[gnu::always_inline]] inline auto wide_columns(const Value* values, int j) {
  constexpr int lanes = wide_lanes<B>;
  using Wide = simd::Pack<MatrixValue, lanes>;
  if constexpr (std::is_same_v<Value, MatrixValue>) {
    return simd::load<Wide>(values + flat(j, B));
  } else if constexpr (lanes == 2 * B) {
    return simd::concatenate(block::column<B>(values, j), block::column<B>(values, j + 1));
  } else {
    using Shorts = simd::Pack<ShortValue, lanes>;
    return std::bit_cast<Wide>(simd::shuffle<2 * lanes, widened<lanes>>(
        Shorts{}, simd::load<Shorts>(values + flat(j, B))));
  }
}

/// In the pieces that `subtract_product` will load, which can then come straight from the stores.
template <int B, typename Value>
[[gnu::always_inline]] inline void copy_block(const Value* values, block::Columns<B>& target) {
  if constexpr (wide_lanes<B> == 0) {
    for (int j = 0; j < B; ++j) target[j] = block::column<B>(values, j);
  } else {
    for (int j = 0; j < B; j += wide_lanes<B> / B)
      simd::store(wide_columns<B>(values, j), reinterpret_cast<MatrixValue*>(&target[j]));
  }
}

/// sum −= left · right
template <int B, typename Value>
[[gnu::always_inline]] inline void subtract_product(const block::Columns<B>& left,
                                                    const Value* right, block::Columns<B>& sum) {
  constexpr int lanes = wide_lanes<B>;
  if constexpr (lanes == 0) {
    add<B>(-1, product<B>(left, block::columns<B>(right)), sum);
  } else {
    using Wide = simd::Pack<MatrixValue, lanes>;
    for (int j = 0; j < B; j += lanes / B) {
      const Wide factors = wide_columns<B>(right, j);
      auto* const target = reinterpret_cast<MatrixValue*>(&sum[j]);
      [&]<int... K>(std::integer_sequence<int, K...>) {
        simd::store(simd::load<Wide>(target) -
                        (... + (repeated<lanes>(left[K]) *
                                simd::shuffle<lanes, in_own_column<K>>(factors, factors))),
                    target);
      }(std::make_integer_sequence<int, B>{});
    }
  }
}

/// How much of the fill that a row drops from its leading B − 1 unknowns goes to its diagonal.
///
/// That makes the factors nearly exact for smooth vectors, which halves the iterations of a viscous
/// flow. It is safe only where the couplings are negative, as those of diffusion are. Advection,
/// inertia and very flat cells bring positive ones, and get none.
class Relaxation {
 public:
  /// Of a block off the diagonal.
  void add_trace(MatrixValue trace) {
    sum_ += trace;
    all_ += std::abs(trace);
  }
  /// From none where a quarter of them is positive, to three quarters where none is.
  [[nodiscard]] MatrixValue share() const {
    const MatrixValue negative = (all_ - sum_) / 2;
    return all_ > 0 ? 3 * std::max((negative / all_) - 0.75F, 0.0F) : 0;
  }

 private:
  MatrixValue sum_ = 0;
  MatrixValue all_ = 0;
};

/// The row that is being eliminated, in single precision.
template <int B, typename Value>
class WorkingRow {
 public:
  explicit WorkingRow(LocalIndex columns) : places_(columns) {}

  Relaxation load(LocalIndex row, std::span<const LocalIndex> columns, const Value* values) {
    for (const LocalIndex column : columns_) places_[column] = 0;
    columns_ = columns;
    if (blocks_.size() <= columns.size()) blocks_.resize(columns.size() + 1);
    blocks_[0] = {};
    Relaxation relaxation;
    for (int k = 0; k < count(columns); ++k) {
      places_[columns[k]] = k + 1;
      block::read_ahead(values + flat(k, B * B));
      block::Columns<B>& own = blocks_[k + 1];
      copy_block<B>(values + flat(k, B * B), own);
      MatrixValue trace = 0;
      for (int i = 0; i < B - 1; ++i) trace += own[i][i];
      relaxation.add_trace(static_cast<MatrixValue>(columns[k] != row) * trace);
    }
    return relaxation;
  }

  /// Subtracts `multiplier` times another row.
  [[gnu::always_inline]] void subtract(const block::Columns<B> multiplier,
                                       std::span<const LocalIndex> columns, const Value* values) {
    // Copies, which the compiler need not read again after each store.
    block::Columns<B>* const blocks = blocks_.data();
    const int* const places = places_.data();
    for (int k = 0; k < count(columns); ++k)
      subtract_product<B>(multiplier, values + flat(k, B * B), blocks[places[columns[k]]]);
  }

  block::Columns<B>& operator[](LocalIndex column) { return blocks_[places_[column]]; }
  [[nodiscard]] std::span<const block::Columns<B>> blocks() const {
    return {blocks_.data() + 1, columns_.size()};
  }
  /// The sum of all that has found no place.
  block::Columns<B>& dropped() { return blocks_[0]; }

 private:
  /// The first takes the dropped fill, because a branch round it could not be predicted.
  std::vector<block::Columns<B>, CacheLineAllocator<block::Columns<B>>> blocks_;
  std::span<const LocalIndex> columns_;
  std::vector<int> places_;  ///< of each column among the blocks
};

}  // namespace

template <typename Value>
BlockIlu<Value>::BlockIlu(CompactMatrix<Value>& matrix, std::span<const LocalIndex> late_rows)
    : matrix_(&matrix),
      overlap_(matrix),
      inverses_(block::zeros(matrix.sparsity().columns(), matrix.block_size())) {
  lower_.rows = elimination_order(overlap_, matrix.sparsity(), late_rows);
  upper_.rows.assign(lower_.rows.rbegin(), lower_.rows.rend());
  const int width = matrix.block_size() * matrix.block_size();
  const LocalIndex owned = matrix.sparsity().rows();
  LocalIndex copied = 0;
  for (LocalIndex row = owned; row < count(lower_.rows); ++row)
    copied += count(overlap_.columns(row));
  overlap_values_.resize(flat(copied, width, block::overhang));

  Value* for_owned = matrix.spare_blocks();
  if (for_owned == nullptr) {
    own_values_.resize(flat(matrix.sparsity().entries(), width, block::overhang));
    for_owned = own_values_.data();
  }
  Value* for_copies = overlap_values_.data();
  for (Triangle* triangle : {&lower_, &upper_}) {
    triangle->graph = earlier_columns(overlap_, triangle->rows);
    triangle->blocks.resize(triangle->rows.size());
    // The even steps and then the odd ones: a core reads two streams faster than one.
    const LocalIndex steps = count(triangle->rows);
    for (LocalIndex k = 0; k < steps; ++k) {
      const LocalIndex step = 2 * k < steps ? 2 * k : (2 * (k - ((steps + 1) / 2))) + 1;
      Value*& next = triangle->rows[step] < owned ? for_owned : for_copies;
      triangle->blocks[step] = next;
      next += flat(count(triangle->graph[step]), width);
    }
  }
}

template <typename Value>
void BlockIlu<Value>::factor(const DiagonalShift& shift, bool relaxes) {
  overlap_.update();
  block::with_any_size(matrix_->block_size(),
                       [&](auto size) { factor_rows<size>(shift, relaxes); });
}

template <typename Value>
template <int B>
void BlockIlu<Value>::factor_rows(const DiagonalShift& shift, bool relaxes) {
  constexpr int width = B * B;
  const LocalIndex rows = count(lower_.rows);
  std::vector<LocalIndex> upper_step(rows);
  WorkingRow<B, Value> work(rows);
  for (LocalIndex step = 0; step < rows; ++step) {
    const LocalIndex row = lower_.rows[step];
    const MatrixValue share = work.load(row, overlap_.columns(row), overlap_.blocks(row)).share();
    block::Columns<B>& diagonal = work[row];
    if (row < matrix_->sparsity().rows()) {
      add<B>(1, block::columns<B>(matrix_->remainder(row)), diagonal);
    }
    const MatrixValue leading =
        shift.leading * (shift.leading_factors.empty() ? 1 : shift.leading_factors[row]);
    for (int j = 0; j < B; ++j) diagonal[j][j] *= 1 + (j < B - 1 ? leading : shift.last);

    const MatrixValue relaxation = relaxes ? share : 0;

    // A copy has lost its couplings beyond the overlap, which about balance the sum of the rest.
    // Half of them count as dropped fill. With none the cut acts as a wall, and with all a long
    // viscous step hardly converges.
    if (row >= matrix_->sparsity().rows()) {
      for (const block::Columns<B>& each : work.blocks()) add<B>(-0.5F, each, work.dropped());
    }
    for (int k = 0; const LocalIndex column : lower_.graph[step]) {
      const LocalIndex pivot = upper_step[column];
      auto multiplier = product<B>(work[column], block::columns<B>(&inverses_[flat(pivot, width)]));
      block::store_all<B>(multiplier, lower_.blocks[step] + flat(k++, width));
      for (auto& values : multiplier) values = block::rounded<Value>(values);
      work.subtract(multiplier, upper_.graph[pivot], upper_.blocks[pivot]);
    }
    for (int j = 0; j < B - 1 && relaxation > 0; ++j) {
      for (int i = 0; i < B - 1; ++i) diagonal[j][i] += relaxation * work.dropped()[j][i];
    }

    const LocalIndex mirrored = upper_step[row] = rows - 1 - step;
    block::store_all<B>(block::inverse<B>(diagonal), &inverses_[flat(mirrored, width)]);
    for (int k = 0; const LocalIndex column : upper_.graph[mirrored]) {
      block::store_all<B>(work[column], upper_.blocks[mirrored] + flat(k++, width));
    }
  }
}

template <typename Value>
void BlockIlu<Value>::solve(std::span<MatrixValue> x) const {
  matrix_->sparsity().fetch_columns(x, matrix_->block_size());
  block::with_any_size(matrix_->block_size(), [&](auto size) {
    constexpr int b = size;
    const auto sweep = [=, values = x.data()](const Triangle& triangle, const auto& finish) {
      // The stores to x could change anything, for all the compiler knows, but not these copies.
      const std::span rows(triangle.rows);
      const LocalIndex* const starts = triangle.graph.starts.data();
      const LocalIndex* const targets = triangle.graph.targets.data();
      const Value* const* const blocks = triangle.blocks.data();
      for (LocalIndex step = 0; step < count(rows); ++step) {
        MatrixValue* const value = values + flat(rows[step], b);
        const auto known = block::row_times<b>(blocks[step], targets + starts[step],
                                               starts[step + 1] - starts[step], values);
        block::store<b>(finish(step, block::load<b>(value) - known), value);
      }
    };
    sweep(lower_, [](LocalIndex, const auto& rest) { return rest; });
    sweep(upper_, [=, inverses = inverses_.data()](LocalIndex step, const auto& rest) {
      block::read_ahead(inverses + flat(step, b * b));
      return block::times<b>(inverses + flat(step, b * b), rest);
    });
  });
}

template class BlockIlu<ShortValue>;
template class BlockIlu<MatrixValue>;

}  // namespace rotini
