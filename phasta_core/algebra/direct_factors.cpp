#include "phasta_core/algebra/direct_factors.hpp"

#include <algorithm>

#include "phasta_core/algebra/petsc_bridge.hpp"

namespace rotini {

struct DirectFactors::Objects {
  VectorPair vectors;
  PetscHandle<Mat> entries{};
  PetscHandle<PC> replicated{};
  PetscHandle<Mat> shared{};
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
    check_petsc(PCSetOptionsPrefix(method, "coarsest_"));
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
  PetscHandle<Mat>& factors = objects_->shared;
  check_petsc(MatFactorInfoInitialize(&objects_->settings));
  check_petsc(MatGetFactor(entries, MATSOLVERMUMPS, MAT_FACTOR_LU, factors.reset()));
  check_petsc(MatSetOptionsPrefix(factors, "direct_"));
  check_petsc(MatLUFactorSymbolic(factors, entries, nullptr, nullptr, &objects_->settings));
}

DirectFactors::~DirectFactors() = default;

DirectFactors::Cost DirectFactors::cost() const {
  PetscInt megabytes = 0;
  double operations = 0;
  check_petsc(MatMumpsGetInfog(objects_->shared, 17, &megabytes));
  check_petsc(MatMumpsGetRinfog(objects_->shared, 1, &operations));
  return {1e6 * megabytes, operations};
}

void DirectFactors::copy_entries() {
  const RowPattern& pattern = *matrix_.pattern;
  const int size = matrix_.block_size;
  weights_ = matrix_.weights();
  weights_.resize(flat(pattern.columns(), size));
  pattern.fetch_columns(std::span(weights_), size);
  const auto filter = [&](LocalIndex row, std::span<double> values) {
    const std::span<const LocalIndex> columns = pattern.graph()[row];
    const int place_of_diagonal = pattern.diagonal(row) - pattern.graph().starts[row];
    double& diagonal = values[flat(place_of_diagonal + 1, size * size) - 1];
    diagonal -= matrix_.last_row_sum(row).rounding;
    // A spring at one node fixes the level. It carries no load if the equations are consistent.
    if (matrix_.has_free_level && pattern.global_column(row) == 0) diagonal *= 2;
    for (std::size_t place = 0; const LocalIndex column : columns) {
      for (int j = 0; j < size; ++j) {
        for (int i = 0; i < size; ++i)
          values[place++] *= weights_[flat(row, size, i)] * weights_[flat(column, size, j)];
      }
    }
  };
  fill_in_petsc(objects_->entries, pattern, size, matrix_.values, filter);
}

void DirectFactors::update() {
  copy_entries();
  if (objects_->replicated != nullptr) return check_petsc(PCSetUp(objects_->replicated));
  // Pivots that are put off need more room than the analysis foresaw.
  for (const int spare_percent : {30, 200}) {
    check_petsc(MatFactorClearError(objects_->shared));
    check_petsc(MatMumpsSetIcntl(objects_->shared, 14, spare_percent));
    check_petsc(MatLUFactorNumeric(objects_->shared, objects_->entries, &objects_->settings));
    MatFactorError fault = MAT_FACTOR_NOERROR;
    check_petsc(MatFactorGetError(objects_->shared, &fault));
    objects_->has_failed = fault != MAT_FACTOR_NOERROR;
    if (fault != MAT_FACTOR_OUTMEMORY) return;
  }
}

void DirectFactors::apply(std::span<const double> b, std::span<double> x) {
  if (objects_->has_failed) return std::fill(x.begin(), x.end(), std::nan(""));
  for (std::size_t i = 0; i < load_.size(); ++i) load_[i] = weights_[i] * b[i];
  objects_->vectors.lend(load_, x, [&](Vec in, Vec out) {
    check_petsc(objects_->replicated != nullptr ? PCApply(objects_->replicated, in, out)
                                                : MatSolve(objects_->shared, in, out));
  });
  for (std::size_t i = 0; i < load_.size(); ++i) x[i] *= weights_[i];
}

}  // namespace rotini
