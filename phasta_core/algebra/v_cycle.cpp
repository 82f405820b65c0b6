#include "phasta_core/algebra/v_cycle.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "phasta_core/algebra/block_arithmetic.hpp"
#include "phasta_core/algebra/dense.hpp"
#include "phasta_core/algebra/petsc_rows.hpp"

namespace rotini {
namespace {

/// Coarsening ends with more unknowns than this only where they are hardly coupled.
constexpr GlobalIndex most_dense_rows = 200;

/// Rows of whole groups, so that the processor can foresee where most of them end.
struct GroupedRows {
  static constexpr int group_size = 4;
  struct Group {
    std::array<LocalIndex, group_size> columns;
    std::array<MatrixValue, group_size> values;
  };

  /// A group is filled up with zeros in so many spare columns behind these.
  explicit GroupedRows(LocalIndex columns = 0) : first_spare(columns) {}

  void add(LocalIndex column, double value) {
    if (filled == group_size) {
      groups.push_back({{first_spare, first_spare + 1, first_spare + 2, first_spare + 3}, {}});
      filled = 0;
    }
    groups.back().columns[filled] = column;
    groups.back().values[filled++] = static_cast<MatrixValue>(value);
  }

  void end_row() {
    starts.push_back(count(groups));
    filled = group_size;
  }

  [[nodiscard]] std::span<const Group> operator[](LocalIndex row) const {
    block::read_ahead(groups.data() + starts[row]);
    return {groups.data() + starts[row], groups.data() + starts[row + 1]};
  }

  [[nodiscard]] double times(LocalIndex row, std::span<const double> x) const {
    double sum = 0;
    for (const auto& [columns, values] : (*this)[row]) {
      sum += ((values[0] * x[columns[0]]) + (values[1] * x[columns[1]])) +
             ((values[2] * x[columns[2]]) + (values[3] * x[columns[3]]));
    }
    return sum;
  }

  /// x += factor · (this row)
  void spread(LocalIndex row, double factor, std::span<double> x) const {
    for (const auto& [columns, values] : (*this)[row]) {
      for (int k = 0; k < group_size; ++k) x[columns[k]] += values[k] * factor;
    }
  }

  std::vector<LocalIndex> starts{0};
  std::vector<Group> groups;
  LocalIndex first_spare;
  int filled = group_size;
};

/// The inverse of a small distributed matrix, on every rank.
std::vector<double> dense_inverse(const Communicator& comm, const PetscRows& rows, int size) {
  std::vector<double> dense(flat(size, size));
  rows.for_each([&](LocalIndex row, std::span<const LocalIndex> columns, const double* values) {
    for (const LocalIndex column : columns) {
      dense[((rows.first_row() + row) * size) + rows.global_column(column)] = *values++;
    }
  });
  comm.sum_in_place(dense);
  if (!invert(dense, size)) std::ranges::fill(dense, 0);
  return dense;
}

}  // namespace

/// A = Uᵀ + diagonal + U on the owned columns. The other ranks' columns belong to U alone.
struct VCycle::Level {
  Level(const Communicator& comm, Mat matrix);
  void set_interpolation(const Communicator& comm, Mat matrix);

  /// Sets x from zero, and leaves its ghosts up to date.
  void sweep_forward();
  void restrict_residual(std::span<double> coarse_load);
  void interpolate(std::span<const double> coarse_x);
  /// Spoils the load.
  void sweep_backward();

  LocalIndex rows = 0;
  GroupedRows upper;
  /// A sweep divides by the diagonal plus this, which keeps it convergent across ranks.
  std::vector<double> surplus;
  std::vector<double> reciprocal;
  GhostExchange exchange;
  std::vector<double> load;  ///< by column
  std::vector<double> x;     ///< by column

  GroupedRows interpolation;
  GhostExchange coarse_exchange;
  std::vector<double> coarse;  ///< by the interpolation's column
};

VCycle::Level::Level(const Communicator& comm, Mat matrix) {
  const PetscRows source(comm, matrix);
  rows = source.rows();
  upper = GroupedRows(source.columns());
  // The diagonal takes up the rounding of the rest, or the smooth modes would be lost.
  std::vector<double> diagonal(source.columns());
  source.for_each([&](LocalIndex row, std::span<const LocalIndex> columns, const double* values) {
    double outside = 0;
    for (const LocalIndex column : columns) {
      const double value = *values++;
      diagonal[row] += value;
      if (column <= row) continue;
      upper.add(column, value);
      for (const LocalIndex end : {row, column}) diagonal[end] -= static_cast<MatrixValue>(value);
      if (column >= rows) outside += std::abs(value) / 2;
    }
    upper.end_row();
    surplus.push_back(3 * outside > diagonal[row] ? outside : 0);
    reciprocal.push_back(diagonal[row] > 0 ? 1 / (diagonal[row] + surplus.back()) : 0);
  });
  exchange = source.column_exchange();
  x.resize(source.columns() + GroupedRows::group_size);
  load.resize(x.size());
  upper.groups.shrink_to_fit();
}

void VCycle::Level::set_interpolation(const Communicator& comm, Mat matrix) {
  const PetscRows source(comm, matrix);
  interpolation = GroupedRows(source.columns());
  source.for_each([&](LocalIndex, std::span<const LocalIndex> columns, const double* values) {
    for (const LocalIndex column : columns) interpolation.add(column, *values++);
    interpolation.end_row();
  });
  interpolation.groups.shrink_to_fit();
  coarse_exchange = source.column_exchange();
  coarse.resize(source.columns() + GroupedRows::group_size);
}

void VCycle::Level::sweep_forward() {
  std::copy_n(load.begin(), rows, x.begin());
  for (LocalIndex row = 0; row < rows; ++row) upper.spread(row, -(x[row] *= reciprocal[row]), x);
  exchange.fetch(x.data(), x.data() + rows, 1);
}

void VCycle::Level::restrict_residual(std::span<double> coarse_load) {
  std::ranges::fill(coarse, 0);
  for (LocalIndex row = 0; row < rows; ++row) {
    interpolation.spread(row, (surplus[row] * x[row]) - upper.times(row, x), coarse);
  }
  std::copy_n(coarse.begin(), coarse_load.size(), coarse_load.begin());
  coarse_exchange.add_to_owners(coarse.data() + coarse_load.size(), coarse_load.data(), 1);
}

void VCycle::Level::interpolate(std::span<const double> coarse_x) {
  std::ranges::copy(coarse_x, coarse.begin());
  coarse_exchange.fetch(coarse_x.data(), coarse.data() + coarse_x.size(), 1);
  for (LocalIndex row = 0; row < rows; ++row) x[row] += interpolation.times(row, coarse);
}

void VCycle::Level::sweep_backward() {
  exchange.fetch(x.data(), x.data() + rows, 1);
  for (LocalIndex row = 0; row < rows; ++row) upper.spread(row, -x[row], load);
  for (LocalIndex row = rows - 1; row >= 0; --row) {
    x[row] = reciprocal[row] * (load[row] + (surplus[row] * x[row]) - upper.times(row, x));
  }
}

VCycle::VCycle(const Communicator& comm, std::span<const Mat> operators,
               std::span<const Mat> interpolations)
    : comm_(comm) {
  for (int i = 0; i < count(operators); ++i) {
    levels_.emplace_back(comm, operators[i]);
    if (i < count(interpolations)) levels_.back().set_interpolation(comm, interpolations[i]);
  }
  coarsest_size_ = comm.sum(GlobalIndex{levels_.back().rows});
  if (coarsest_size_ > most_dense_rows) return;
  const PetscRows coarsest(comm, operators.back());
  inverse_ = dense_inverse(comm, coarsest, static_cast<int>(coarsest_size_));
  first_coarsest_row_ = coarsest.first_row();
}

VCycle::~VCycle() = default;

void VCycle::solve_coarsest(Level& level) const {
  if (coarsest_size_ > most_dense_rows) {
    level.sweep_forward();
    level.sweep_backward();
    return;
  }
  std::vector<double> load(coarsest_size_);
  std::copy_n(level.load.begin(), level.rows, load.begin() + first_coarsest_row_);
  comm_.sum_in_place(load);
  for (LocalIndex row = 0; row < level.rows; ++row) {
    level.x[row] =
        std::inner_product(load.begin(), load.end(),
                           inverse_.begin() + ((first_coarsest_row_ + row) * coarsest_size_), 0.0);
  }
}

void VCycle::apply(std::span<const double> b, std::span<double> x) {
  std::ranges::copy(b, levels_[0].load.begin());
  const int last = count(levels_) - 1;
  for (int i = 0; i < last; ++i) {
    levels_[i].sweep_forward();
    levels_[i].restrict_residual(std::span(levels_[i + 1].load).first(levels_[i + 1].rows));
  }
  solve_coarsest(levels_[last]);
  for (int i = last - 1; i >= 0; --i) {
    levels_[i].interpolate(std::span(levels_[i + 1].x).first(levels_[i + 1].rows));
    if (i > 0) levels_[i].sweep_backward();
  }
  std::copy_n(levels_[0].x.begin(), x.size(), x.begin());
}

}  // namespace rotini
