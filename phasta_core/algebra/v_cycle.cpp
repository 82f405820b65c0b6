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
/// A level of this size takes about as long as the messages that it would need.
constexpr GlobalIndex most_gathered_rows = 1000;

GlobalIndex global_rows(Mat matrix) {
  PetscInt rows = 0;
  check_petsc(MatGetSize(matrix, &rows, nullptr));
  return rows;
}

/// A copy of a small distributed matrix, for this rank alone. Collective.
PetscHandle<Mat> gathered(const Communicator& comm, Mat matrix) {
  struct Entry {
    PetscInt row;
    PetscInt column;
    double value;
  };
  const PetscRows source(comm, matrix);
  std::vector<Entry> entries;
  source.for_each([&](LocalIndex row, std::span<const LocalIndex> columns, const double* values) {
    for (const LocalIndex column : columns) {
      entries.push_back({static_cast<PetscInt>(source.first_row() + row),
                         static_cast<PetscInt>(source.global_column(column)), *values++});
    }
  });
  entries = joined(comm.gather(std::move(entries)));
  comm.broadcast_sequence(entries);

  PetscInt columns = 0;
  check_petsc(MatGetSize(matrix, nullptr, &columns));
  std::vector<PetscInt> lengths(global_rows(matrix));
  for (const Entry& entry : entries) ++lengths[entry.row];
  PetscHandle<Mat> copy;
  check_petsc(
      MatCreateSeqAIJ(PETSC_COMM_SELF, count(lengths), columns, 0, lengths.data(), copy.reset()));
  for (const auto& [row, column, value] : entries)
    check_petsc(MatSetValue(copy, row, column, value, INSERT_VALUES));
  check_petsc(MatAssemblyBegin(copy, MAT_FINAL_ASSEMBLY));
  check_petsc(MatAssemblyEnd(copy, MAT_FINAL_ASSEMBLY));
  return copy;
}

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
std::vector<double> dense_inverse(const Communicator& comm, const PetscRows& rows, int size,
                                  bool is_singular) {
  std::vector<double> dense(flat(size, size));
  rows.for_each([&](LocalIndex row, std::span<const LocalIndex> columns, const double* values) {
    for (const LocalIndex column : columns) {
      dense[((rows.first_row() + row) * size) + rows.global_column(column)] = *values++;
    }
  });
  comm.sum_in_place(dense);
  // The same in each entry gives the constant a stiffness, and changes nothing else.
  const double spring = is_singular ? std::ranges::max(dense) / size : 0;
  for (double& entry : dense) entry += spring;
  if ((is_singular && size == 1) || !invert(dense, size)) std::ranges::fill(dense, 0);
  return dense;
}

}  // namespace

/// A = Uᵀ + diagonal + U on the owned columns. The other ranks' columns belong to U alone.
struct VCycle::Level {
  Level(const Communicator& comm, Mat matrix);
  /// With `is_gathered`, `coarse` is the whole of the next level.
  void set_interpolation(const Communicator& comm, Mat matrix, bool is_gathered);

  /// Sets x from zero, and leaves its ghosts up to date.
  void sweep_forward();
  /// To and from `coarse`.
  void restrict_residual();
  void interpolate();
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

void VCycle::Level::set_interpolation(const Communicator& comm, Mat matrix, bool is_gathered) {
  const PetscRows source(comm, matrix);
  PetscInt size = source.columns();
  if (is_gathered) check_petsc(MatGetSize(matrix, nullptr, &size));
  interpolation = GroupedRows(size);
  source.for_each([&](LocalIndex, std::span<const LocalIndex> columns, const double* values) {
    for (const LocalIndex column : columns) {
      interpolation.add(
          is_gathered ? static_cast<LocalIndex>(source.global_column(column)) : column, *values++);
    }
    interpolation.end_row();
  });
  interpolation.groups.shrink_to_fit();
  if (!is_gathered) coarse_exchange = source.column_exchange();
  coarse.resize(size + GroupedRows::group_size);
}

void VCycle::Level::sweep_forward() {
  std::copy_n(load.begin(), rows, x.begin());
  for (LocalIndex row = 0; row < rows; ++row) upper.spread(row, -(x[row] *= reciprocal[row]), x);
  exchange.fetch(x.data(), x.data() + rows, 1);
}

void VCycle::Level::restrict_residual() {
  std::ranges::fill(coarse, 0);
  for (LocalIndex row = 0; row < rows; ++row) {
    interpolation.spread(row, (surplus[row] * x[row]) - upper.times(row, x), coarse);
  }
}

void VCycle::Level::interpolate() {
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
               std::span<const Mat> interpolations, const Settings& settings)
    : comm_(comm), sweeps_back_(settings.sweeps_back) {
  for (int i = 0; i < count(interpolations); ++i) {
    const bool is_gathered = comm.size() > 1 && global_rows(operators[i + 1]) <= most_gathered_rows;
    levels_.emplace_back(comm, operators[i])
        .set_interpolation(comm, interpolations[i], is_gathered);
    if (!is_gathered) continue;
    std::vector<PetscHandle<Mat>> copies;
    const auto copies_of = [&](std::span<const Mat> matrices) {
      std::vector<Mat> handles;
      for (Mat matrix : matrices) handles.push_back(copies.emplace_back(gathered(comm, matrix)));
      return handles;
    };
    const std::vector<Mat> small_operators = copies_of(operators.subspan(i + 1));
    small_levels_ = std::make_unique<VCycle>(Communicator(MPI_COMM_SELF), small_operators,
                                             copies_of(interpolations.subspan(i + 1)),
                                             Settings{settings.is_singular, true});
    return;
  }
  levels_.emplace_back(comm, operators.back());
  coarsest_size_ = comm.sum(GlobalIndex{levels_.back().rows});
  if (coarsest_size_ > most_dense_rows) return;
  const PetscRows coarsest(comm, operators.back());
  inverse_ = dense_inverse(comm, coarsest, static_cast<int>(coarsest_size_), settings.is_singular);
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
    Level& fine = levels_[i];
    Level& next = levels_[i + 1];
    fine.sweep_forward();
    fine.restrict_residual();
    std::copy_n(fine.coarse.begin(), next.rows, next.load.begin());
    fine.coarse_exchange.add_to_owners(fine.coarse.data() + next.rows, next.load.data(), 1);
  }
  if (Level& level = levels_[last]; small_levels_) {
    level.sweep_forward();
    level.restrict_residual();
    const auto whole = std::span(level.coarse).first(level.interpolation.first_spare);
    comm_.sum_in_place(whole);
    small_levels_->apply(whole, whole);
    level.interpolate();
    if (last > 0) level.sweep_backward();
  } else {
    solve_coarsest(level);
  }
  for (int i = last - 1; i >= 0; --i) {
    Level& fine = levels_[i];
    const Level& next = levels_[i + 1];
    std::copy_n(next.x.begin(), next.rows, fine.coarse.begin());
    fine.coarse_exchange.fetch(next.x.data(), fine.coarse.data() + next.rows, 1);
    fine.interpolate();
    if (i > 0 || sweeps_back_) fine.sweep_backward();
  }
  std::copy_n(levels_[0].x.begin(), x.size(), x.begin());
}

}  // namespace rotini
