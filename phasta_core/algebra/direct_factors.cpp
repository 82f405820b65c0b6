#include "phasta_core/algebra/direct_factors.hpp"

#include <algorithm>

#include "phasta_core/algebra/petsc_bridge.hpp"

namespace rotini {

struct DirectFactors::Objects {
  VectorPair vectors;
  PetscHandle<Mat> entries{};
  PetscHandle<PC> replicated{};
  PetscHandle<Mat> gathered{};  ///< these two are null but on the root
  PetscHandle<Mat> factors{};
  MatFactorInfo settings{};
  bool has_failed = false;
};

DirectFactors::DirectFactors(const NodalOperator& matrix, Layout layout)
    : matrix_(matrix),
      load_(flat(matrix.pattern->rows(), matrix.block_size)),
      objects_(std::make_unique<Objects>(VectorPair(matrix.pattern->comm(), count(load_)))) {
  const Communicator& comm = matrix.pattern->comm();
  PetscHandle<Mat>& entries = objects_->entries;
  entries = allocate_in_petsc(*matrix.pattern, matrix.block_size);
  copy_entries();
  if (layout == Layout::replicated) {
    PetscHandle<PC>& method = objects_->replicated;
    check_petsc(PCCreate(comm.handle(), method.reset()));
    check_petsc(PCSetType(method, comm.size() > 1 ? PCREDUNDANT : PCLU));
    check_petsc(PCSetOperators(method, entries, entries));
    PC factors = method;
    if (KSP inner = nullptr; comm.size() > 1) {
      check_petsc(PCRedundantGetKSP(method, &inner));
      check_petsc(KSPGetPC(inner, &factors));
    }
    // In a long thin gap a true pivot can be far below PETSc's own bound.
    check_petsc(PCFactorSetZeroPivot(factors, 1e-100));
    return;
  }
  gather_entries();
  if (comm.is_root()) {
    PetscHandle<Mat>& factors = objects_->factors;
    check_petsc(MatFactorInfoInitialize(&objects_->settings));
    check_petsc(MatGetFactor(objects_->gathered, MATSOLVERMUMPS, MAT_FACTOR_LU, factors.reset()));
    // Two orderings that are the same in every run, and that MUMPS always has.
    constexpr PetscInt least_fill = 2;
    constexpr PetscInt nested_dissection = 4;
    const bool is_large = matrix.pattern->global_rows() > 5000;
    check_petsc(MatMumpsSetIcntl(factors, 7, is_large ? nested_dissection : least_fill));
    check_petsc(
        MatLUFactorSymbolic(factors, objects_->gathered, nullptr, nullptr, &objects_->settings));
    PetscInt megabytes = 0;
    check_petsc(MatMumpsGetInfog(factors, 17, &megabytes));
    check_petsc(MatMumpsGetRinfog(factors, 1, &cost_.operations));
    cost_.bytes = 1e6 * megabytes;
  }
  comm.broadcast(cost_);
}

DirectFactors::~DirectFactors() = default;

void DirectFactors::gather_entries() {
  const bool is_root = matrix_.pattern->comm().is_root();
  const GlobalIndex rows = is_root ? matrix_.pattern->global_rows() * matrix_.block_size : 0;
  PetscHandle<IS> all;
  check_petsc(ISCreateStride(PETSC_COMM_SELF, static_cast<PetscInt>(rows), 0, 1, all.reset()));
  IS wanted = all;
  Mat* parts = nullptr;
  check_petsc(
      MatCreateSubMatrices(objects_->entries, 1, &wanted, &wanted, MAT_INITIAL_MATRIX, &parts));
  if (objects_->gathered != nullptr) {
    check_petsc(MatCopy(parts[0], objects_->gathered, SAME_NONZERO_PATTERN));
  } else if (is_root) {
    check_petsc(MatDuplicate(parts[0], MAT_COPY_VALUES, objects_->gathered.reset()));
  }
  check_petsc(MatDestroySubMatrices(1, &parts));
}

void DirectFactors::copy_entries() {
  const RowPattern& pattern = *matrix_.pattern;
  const int size = matrix_.block_size;
  weights_ = matrix_.weights();
  weights_.resize(flat(pattern.columns(), size));
  pattern.fetch_columns(std::span(weights_), size);
  const auto filter = [&](LocalIndex row, std::span<double> values) {
    const std::span<const LocalIndex> columns = pattern.graph()[row];
    matrix_.regularize(row, values);
    for (std::size_t place = 0; const LocalIndex column : columns) {
      for (int j = 0; j < size; ++j) {
        for (int i = 0; i < size; ++i)
          values[place++] *= weights_[flat(row, size, i)] * weights_[flat(column, size, j)];
      }
    }
  };
  fill_in_petsc(objects_->entries, pattern, size, matrix_.values, filter);
}

bool DirectFactors::factor_on_root() {
  const PetscHandle<Mat>& factors = objects_->factors;
  MatFactorError fault = MAT_FACTOR_NOERROR;
  // Pivots that are put off need more room than the analysis foresaw.
  for (const int spare_percent : {30, 200}) {
    check_petsc(MatFactorClearError(factors));
    check_petsc(MatMumpsSetIcntl(factors, 14, spare_percent));
    check_petsc(MatLUFactorNumeric(factors, objects_->gathered, &objects_->settings));
    check_petsc(MatFactorGetError(factors, &fault));
    if (fault != MAT_FACTOR_OUTMEMORY) break;
  }
  return fault == MAT_FACTOR_NOERROR;
}

void DirectFactors::update() {
  copy_entries();
  if (objects_->replicated != nullptr) return check_petsc(PCSetUp(objects_->replicated));
  gather_entries();
  const Communicator& comm = matrix_.pattern->comm();
  objects_->has_failed = comm.any(comm.is_root() && !factor_on_root());
}

void DirectFactors::solve_on_root(std::span<double> x) const {
  const Communicator& comm = matrix_.pattern->comm();
  PerRank<double> parts = comm.gather(load_);
  if (comm.is_root()) {
    const std::vector<double> load = joined(parts);
    std::vector<double> solution(load.size());
    VectorPair(Communicator(PETSC_COMM_SELF), count(load))
        .lend(load, solution,
              [&](Vec in, Vec out) { check_petsc(MatSolve(objects_->factors, in, out)); });
    for (auto next = solution.begin(); std::vector<double> & part : parts)
      next = std::ranges::copy_n(next, std::ssize(part), part.begin()).in;
  }
  std::ranges::copy(comm.scatter(std::move(parts)), x.begin());
}

void DirectFactors::apply(std::span<const double> b, std::span<double> x) {
  for (std::size_t i = 0; i < load_.size(); ++i) load_[i] = weights_[i] * b[i];
  if (objects_->has_failed) {
    std::ranges::fill(x, std::nan(""));
  } else if (objects_->replicated == nullptr) {
    solve_on_root(x);
  } else {
    objects_->vectors.lend(
        load_, x, [&](Vec in, Vec out) { check_petsc(PCApply(objects_->replicated, in, out)); });
  }
  for (std::size_t i = 0; i < load_.size(); ++i) x[i] *= weights_[i];
}

}  // namespace rotini
