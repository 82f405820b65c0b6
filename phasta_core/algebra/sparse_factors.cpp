#include "phasta_core/algebra/sparse_factors.hpp"

#include "phasta_core/algebra/petsc_bridge.hpp"

namespace rotini {

std::vector<double> operator*(const SparseRows& matrix, const std::vector<double>& x) {
  std::vector<double> product(matrix.size());
  for (LocalIndex row = 0; row < count(matrix); ++row) {
    for (const auto& [column, value] : matrix[row]) product[row] += value * x[column];
  }
  return product;
}

struct SparseFactors::Objects {
  VectorPair vectors;
  PetscHandle<PC> method{};
};

SparseFactors::SparseFactors(const SparseRows& matrix)
    : objects_(std::make_unique<Objects>(VectorPair(Communicator(MPI_COMM_SELF), count(matrix)))) {
  std::vector<PetscInt> lengths;
  for (const auto& row : matrix) lengths.push_back(count(row));
  PetscHandle<Mat> copy;
  check_petsc(MatCreateSeqAIJ(MPI_COMM_SELF, count(matrix), count(matrix), 0, lengths.data(),
                              copy.reset()));
  for (LocalIndex row = 0; row < count(matrix); ++row) {
    for (const auto& [column, value] : matrix[row])
      check_petsc(MatSetValue(copy, row, column, value, INSERT_VALUES));
  }
  check_petsc(MatAssemblyBegin(copy, MAT_FINAL_ASSEMBLY));
  check_petsc(MatAssemblyEnd(copy, MAT_FINAL_ASSEMBLY));
  PetscHandle<PC>& method = objects_->method;
  check_petsc(PCCreate(MPI_COMM_SELF, method.reset()));
  check_petsc(PCSetOperators(method, copy, copy));
  check_petsc(PCSetType(method, PCLU));
  check_petsc(PCFactorSetZeroPivot(method, 0));  // its default depends on the units
  check_petsc(PCSetUp(method));
}

SparseFactors::~SparseFactors() = default;

std::vector<double> SparseFactors::solve(const std::vector<double>& b) const {
  std::vector<double> x(b.size());
  objects_->vectors.lend(b, x,
                         [&](Vec in, Vec out) { check_petsc(PCApply(objects_->method, in, out)); });
  return x;
}

}  // namespace rotini
