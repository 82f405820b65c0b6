#include "phasta_core/algebra/petsc_bridge.hpp"

namespace rotini {

PetscHandle<Mat> allocate_in_petsc(const RowPattern& sparsity, int size) {
  const Graph& graph = sparsity.graph();
  require(sparsity.global_rows() * size <= PETSC_MAX_INT,
          "a problem of this size needs PETSc with 64-bit indices");
  std::vector<PetscInt> own_columns;
  std::vector<PetscInt> other_columns;
  for (LocalIndex row = 0; row < graph.rows(); ++row) {
    own_columns.push_back(sparsity.own_end(row) - graph.starts[row]);
    other_columns.push_back(count(graph[row]) - own_columns.back());
  }
  PetscHandle<Mat> copy;
  const PetscInt local_size = graph.rows() * size;
  check_petsc(MatCreate(sparsity.comm().handle(), copy.reset()));
  check_petsc(MatSetSizes(copy, local_size, local_size, PETSC_DETERMINE, PETSC_DETERMINE));
  check_petsc(MatSetType(copy, MATAIJ));
  check_petsc(MatXAIJSetPreallocation(copy, size, own_columns.data(), other_columns.data(), nullptr,
                                      nullptr));
  check_petsc(MatSetOption(copy, MAT_ROW_ORIENTED, PETSC_FALSE));
  return copy;
}

void fill_in_petsc(Mat copy, const RowPattern& sparsity, int size, const MatrixValue* blocks,
                   const RowFilter& filter) {
  const Graph& graph = sparsity.graph();
  std::vector<PetscInt> columns;
  std::vector<double> values;
  for (LocalIndex row = 0; row < graph.rows(); ++row) {
    columns.clear();
    for (const LocalIndex column : graph[row]) {
      columns.push_back(static_cast<PetscInt>(sparsity.global_column(column)));
    }
    values.assign(blocks + flat(graph.starts[row], size * size),
                  blocks + flat(graph.starts[row + 1], size * size));
    filter(row, values);
    const auto global_row = static_cast<PetscInt>(sparsity.global_column(row));
    check_petsc(MatSetValuesBlocked(copy, 1, &global_row, count(columns), columns.data(),
                                    values.data(), INSERT_VALUES));
  }
  check_petsc(MatAssemblyBegin(copy, MAT_FINAL_ASSEMBLY));
  check_petsc(MatAssemblyEnd(copy, MAT_FINAL_ASSEMBLY));
}

PetscHandle<Mat> copy_to_petsc(const BlockMatrix& matrix, const RowFilter& filter) {
  PetscHandle<Mat> copy = allocate_in_petsc(matrix.sparsity(), matrix.block_size());
  fill_in_petsc(copy, matrix.sparsity(), matrix.block_size(), matrix.block(0), filter);
  return copy;
}

VectorPair::VectorPair(const Communicator& comm, LocalIndex local_size) {
  for (PetscHandle<Vec>* vector : {&in_, &out_}) {
    if (comm.size() == 1) {
      check_petsc(VecCreateSeqWithArray(comm.handle(), 1, local_size, nullptr, vector->reset()));
    } else {
      check_petsc(VecCreateMPIWithArray(comm.handle(), 1, local_size, PETSC_DETERMINE, nullptr,
                                        vector->reset()));
    }
  }
}

void VectorPair::lend(std::span<const double> in, std::span<double> out,
                      const std::function<void(Vec, Vec)>& operation) const {
  check_petsc(VecPlaceArray(in_, in.data()));
  check_petsc(VecPlaceArray(out_, out.data()));
  operation(in_, out_);
  check_petsc(VecResetArray(in_));
  check_petsc(VecResetArray(out_));
}

}  // namespace rotini
