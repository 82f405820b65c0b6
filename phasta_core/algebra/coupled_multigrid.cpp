#include "phasta_core/algebra/coupled_multigrid.hpp"

#include <algorithm>

#include "phasta_core/algebra/aggregated_matrix.hpp"
#include "phasta_core/algebra/block_arithmetic.hpp"
#include "phasta_core/algebra/block_ilu.hpp"

namespace rotini {
namespace {

using Vector = std::vector<MatrixValue>;

/// A level with no more nodes than this is solved directly.
constexpr GlobalIndex most_coarsest_nodes = 400;
/// So is a whole matrix with no more unknowns than this, which is solved only once a cycle.
constexpr GlobalIndex most_unknowns_without_levels = 2000;

/// With a row for each column.
Vector zeros_for(const NodalOperator& matrix) {
  return Vector(flat(matrix.pattern->columns(), matrix.block_size, block::overhang));
}

std::size_t owned_size(const NodalOperator& matrix) {
  return flat(matrix.pattern->rows(), matrix.block_size);
}

/// Constants on aggregates overstate the viscous stiffness, so their velocity falls short.
void over_correct(const NodalOperator& matrix, Vector& x) {
  constexpr MatrixValue factor = 1.15F;
  for (LocalIndex row = 0; row < matrix.pattern->rows(); ++row) {
    for (int i = 0; i < matrix.block_size - 1; ++i) x[flat(row, matrix.block_size, i)] *= factor;
  }
}

/// r = b − A x on the owned nodes. r may be b. Collective.
void find_residual(const NodalOperator& matrix, const Vector& b, Vector& x, Vector& r) {
  block::with_any_size(matrix.block_size, [&](auto size) {
    const auto subtract_from = [&](const MatrixValue* start) {
      return [=, blocks = matrix.values, targets = matrix.pattern->graph().targets.data(),
              in = x.data(), out = r.data()](const RowPattern::Run& run) {
        const auto product = block::row_times<size>(blocks + flat(run.first, size * size),
                                                    targets + run.first, run.last - run.first, in);
        block::store<size>(block::load<size>(start + flat(run.row, size)) - product,
                           out + flat(run.row, size));
      };
    };
    matrix.pattern->for_rows(std::span(x), size, subtract_from(b.data()), subtract_from(r.data()));
  });
}

/// For each column, the least diagonal within a few edges over its own. Collective.
Vector nearby_least_stiffness(const NodalOperator& matrix) {
  constexpr int edges = 7;
  const RowPattern& pattern = *matrix.pattern;
  Vector own(pattern.columns());
  for (LocalIndex row = 0; row < pattern.rows(); ++row) {
    for (int i = 0; i < matrix.block_size - 1; ++i)
      own[row] += std::abs(matrix.block(pattern.diagonal(row))[flat(i, matrix.block_size + 1)]);
  }
  pattern.fetch_columns(std::span(own), 1);
  Vector least = own;
  for (int edge = 0; edge < edges; ++edge) {
    const Vector nearer = least;
    for (LocalIndex row = 0; row < pattern.rows(); ++row) {
      MatrixValue value = nearer[row];
      for (const LocalIndex column : pattern.graph()[row]) value = std::min(value, nearer[column]);
      least[row] = value;
    }
    pattern.fetch_columns(std::span(least), 1);
  }
  for (LocalIndex column = 0; column < pattern.columns(); ++column)
    least[column] = own[column] > 0 ? least[column] / own[column] : 1;
  return least;
}

/// The factors α and β that leave the least of r − α a − β b, in the norm of the weights, where
/// `rest` is r − b. Collective.
std::pair<double, double> best_combination(const Communicator& comm,
                                           std::span<const double> weights, const Vector& r,
                                           const Vector& a, const Vector& rest) {
  std::array<double, 5> sums{};
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const double load = weights[i] * r[i];
    const double first = weights[i] * a[i];
    const double second = load - (weights[i] * rest[i]);
    sums[0] += first * first;
    sums[1] += first * second;
    sums[2] += second * second;
    sums[3] += first * load;
    sums[4] += second * load;
  }
  comm.sum_in_place(sums);
  const auto [aa, ab, bb, ar, br] = sums;
  const double determinant = (aa * bb) - (ab * ab);
  if (!(determinant > 1e-10 * aa * bb)) return {aa > 0 ? ar / aa : 0, 0};
  return {((bb * ar) - (ab * br)) / determinant, ((aa * br) - (ab * ar)) / determinant};
}

}  // namespace

/// Any level but the coarsest.
struct CoupledMultigrid::Level {
  Level(const NodalOperator& own, Aggregates aggregates, bool is_finest)
      : matrix(own),
        compact(*own.pattern, own.block_size, own.values),
        smoother(compact),
        coarser(own, std::move(aggregates)),
        rest(zeros_for(own)),
        coarse_load(zeros_for(coarser.view())),
        coarse_solution(coarse_load),
        second(is_finest ? Vector() : rest),
        image(second) {}

  /// In flat cells the factors of a flow miss most of the pressure's Schur complement, and
  /// overshoot. A shift leaves those pressures to the coarser levels, and a smaller one does the
  /// same for the velocities that they should balance. That one follows the softest node nearby, or
  /// else the thinnest cells of a wake would act as a wall.
  void factor(const Settings& settings) {
    if (matrix.block_size == 1) return smoother.factor({settings.scalar_shift}, false);
    smoother.factor(
        {settings.velocity_shift, settings.pressure_shift, nearby_least_stiffness(matrix)}, false);
  }

  NodalOperator matrix;
  CompactMatrix<MatrixValue> compact;
  BlockIlu<MatrixValue> smoother;
  AggregatedMatrix coarser;
  Vector rest;
  Vector coarse_load;
  Vector coarse_solution;

  // For the K-cycle.
  std::vector<double> weights;
  Vector second;  ///< its second direction
  Vector image;   ///< A times its first
};

CoupledMultigrid::CoupledMultigrid(const NodalOperator& matrix, const Sparsity& sparsity,
                                   const Settings& settings)
    : settings_(settings), coarsest_(matrix), load_(zeros_for(matrix)), solution_(load_) {
  std::vector<Vec3> positions = sparsity.column_positions();
  const bool is_small =
      matrix.pattern->global_rows() * matrix.block_size <= most_unknowns_without_levels;
  while (!is_small && coarsest_.pattern->global_rows() > most_coarsest_nodes) {
    const RowPattern& pattern = *coarsest_.pattern;
    // Most of the error of a deep cycle is made on the second level, so that coarsens more gently.
    const int pairings = levels_.size() == 1 ? sparsity.space().dimension() - 1 : settings.pairings;
    const auto is_too_fine = [&](const Aggregates& tried) {
      return 3 * tried.pattern.global_rows() > 2 * pattern.global_rows();
    };
    std::vector<Vec3> own_positions = positions;
    Aggregates aggregates = aggregate_nearest(pattern, positions, pairings);
    if (is_too_fine(aggregates)) {
      aggregates = aggregate_nearest(pattern, own_positions, pairings, Edges::all);
      positions = std::move(own_positions);
    }
    // With a few nodes left on each rank, there are no more pairs to make.
    if (aggregates.pattern.global_rows() == 0 || is_too_fine(aggregates)) break;
    levels_.push_back(std::make_unique<Level>(coarsest_, std::move(aggregates), levels_.empty()));
    coarsest_ = levels_.back()->coarser.view();
  }
  coarsest_load_.resize(owned_size(coarsest_));
  coarsest_solution_.resize(coarsest_load_.size());
}

CoupledMultigrid::~CoupledMultigrid() = default;

void CoupledMultigrid::update() {
  for (const std::unique_ptr<Level>& level : levels_) {
    level->coarser.update();
    level->factor(settings_);
    if (level != levels_.front()) level->weights = level->matrix.weights();
  }
  if (!factors_)
    factors_ = std::make_unique<DirectFactors>(coarsest_, DirectFactors::Layout::replicated);
  factors_->update();
}

void CoupledMultigrid::cycle(int depth, const Vector& b, Vector& x) {
  if (depth == count(levels_)) {
    std::copy_n(b.begin(), coarsest_load_.size(), coarsest_load_.begin());
    factors_->apply(coarsest_load_, coarsest_solution_);
    std::ranges::copy(coarsest_solution_, x.begin());
    return;
  }
  // A sweep before the coarse level too would cost more than it gains.
  Level& level = *levels_[depth];
  level.coarser.restrict_to(b, level.coarse_load);
  cycle_twice(depth + 1, level.coarse_load, level.coarse_solution);
  over_correct(level.coarser.view(), level.coarse_solution);
  level.coarser.prolong(level.coarse_solution, x);
  find_residual(level.matrix, b, x, level.rest);
  level.smoother.solve(level.rest);
  for (std::size_t i = 0, size = owned_size(level.matrix); i < size; ++i) x[i] += level.rest[i];
}

void CoupledMultigrid::cycle_twice(int depth, Vector& b, Vector& x) {
  cycle(depth, b, x);
  if (depth == count(levels_)) return;
  Level& level = *levels_[depth];
  level.image = b;
  find_residual(level.matrix, b, x, b);
  std::ranges::transform(level.image, b, level.image.begin(), std::minus());
  cycle(depth, b, level.second);
  find_residual(level.matrix, b, level.second, level.rest);
  const auto [of_first, of_second] =
      best_combination(level.matrix.pattern->comm(), level.weights, b, level.image, level.rest);
  for (std::size_t i = 0; i < level.weights.size(); ++i)
    x[i] = static_cast<MatrixValue>(((1 + of_first) * x[i]) + (of_second * level.second[i]));
}

void CoupledMultigrid::apply(std::span<const double> b, std::span<double> x) {
  std::ranges::copy(b, load_.begin());
  cycle(0, load_, solution_);
  std::copy_n(solution_.begin(), x.size(), x.begin());
}

}  // namespace rotini
