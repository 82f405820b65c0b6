#include "phasta_core/algebra/global_matrix.hpp"

#include <new>

#include "phasta_core/algebra/petsc_bridge.hpp"
#include "phasta_core/parallel/slabs.hpp"

namespace rotini {

GlobalMatrix::GlobalMatrix(const Communicator& comm, GlobalIndex rows, int most_in_a_row)
    : comm_(comm),
      own_rows_(static_cast<LocalIndex>(slab_of(rows, comm.rank(), comm.size()).size())),
      objects_(std::make_unique<Objects>()) {
  require(rows <= PETSC_MAX_INT, "a problem of this size needs PETSc with 64-bit indices");
  PetscHandle<Mat>& matrix = objects_->matrix;
  check_petsc(MatCreate(comm.handle(), matrix.reset()));
  check_petsc(MatSetSizes(matrix, own_rows_, own_rows_, PETSC_DETERMINE, PETSC_DETERMINE));
  check_petsc(MatSetType(matrix, MATAIJ));
  check_petsc(MatSeqAIJSetPreallocation(matrix, most_in_a_row, nullptr));
  check_petsc(MatMPIAIJSetPreallocation(matrix, most_in_a_row, nullptr, most_in_a_row, nullptr));
}

GlobalMatrix::GlobalMatrix(GlobalMatrix&&) noexcept = default;
GlobalMatrix::~GlobalMatrix() = default;

void GlobalMatrix::add(GlobalIndex row, GlobalIndex column, double value) {
  check_petsc(MatSetValue(objects_->matrix, static_cast<PetscInt>(row),
                          static_cast<PetscInt>(column), value, ADD_VALUES));
}

void GlobalMatrix::finish() {
  check_petsc(MatAssemblyBegin(objects_->matrix, MAT_FINAL_ASSEMBLY));
  check_petsc(MatAssemblyEnd(objects_->matrix, MAT_FINAL_ASSEMBLY));
}

struct GlobalFactors::Objects {
  VectorPair vectors;
  PetscHandle<Mat> factors{};
};

GlobalFactors::GlobalFactors(const GlobalMatrix& matrix)
    : objects_(std::make_unique<Objects>(VectorPair(matrix.comm(), matrix.own_rows()))) {
  const PetscHandle<Mat>& entries = matrix.objects().matrix;
  PetscHandle<Mat>& factors = objects_->factors;
  check_petsc(MatSetOption(entries, MAT_SYMMETRIC, PETSC_TRUE));
  MatFactorInfo settings;
  check_petsc(MatFactorInfoInitialize(&settings));
  // Pivots that are put off need more room than the analysis foresaw.
  for (const int spare_percent : {100, 400, 2000}) {
    check_petsc(MatGetFactor(entries, MATSOLVERMUMPS, MAT_FACTOR_CHOLESKY, factors.reset()));
    check_petsc(MatMumpsSetIcntl(factors, 14, spare_percent));
    check_petsc(MatCholeskyFactorSymbolic(factors, entries, nullptr, &settings));
    check_petsc(MatCholeskyFactorNumeric(factors, entries, &settings));
    MatFactorError fault = MAT_FACTOR_NOERROR;
    check_petsc(MatFactorGetError(factors, &fault));
    if (fault == MAT_FACTOR_NOERROR) return;
    require(fault == MAT_FACTOR_OUTMEMORY, "MUMPS found a matrix singular");
  }
  throw std::bad_alloc();
}

GlobalFactors::~GlobalFactors() = default;

void GlobalFactors::solve(std::span<const double> b, std::span<double> x) const {
  objects_->vectors.lend(
      b, x, [&](Vec in, Vec out) { check_petsc(MatSolve(objects_->factors, in, out)); });
}

}  // namespace rotini
