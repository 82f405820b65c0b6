#pragma once

#include <petscksp.h>

#include <functional>
#include <span>

#include "phasta_core/algebra/block_matrix.hpp"
#include "phasta_core/algebra/global_matrix.hpp"
#include "phasta_core/parallel/petsc.hpp"

/// Shows our arrays and matrices to PETSc.
namespace rotini {

struct GlobalMatrix::Objects {
  PetscHandle<Mat> matrix;
};

/// Changes the values of one block row, which is stored as [entry][column][row], on its way to
/// PETSc.
using RowFilter = std::function<void(LocalIndex row, std::span<double> values)>;

/// A matrix without values, for blocks of this size. Collective.
PetscHandle<Mat> allocate_in_petsc(const RowPattern& sparsity, int size);
/// Sets all values of such a matrix. Collective.
void fill_in_petsc(Mat copy, const RowPattern& sparsity, int size, const MatrixValue* blocks,
                   const RowFilter& filter);
/// Both in turn: a double-precision copy of a matrix. Collective.
PetscHandle<Mat> copy_to_petsc(const BlockMatrix& matrix, const RowFilter& filter);

/// A pair of PETSc vectors without storage of their own.
class VectorPair {
 public:
  /// Collective.
  VectorPair(const Communicator& comm, LocalIndex local_size);

  /// Calls `operation(in, out)` with vectors that stand for the two arrays.
  void lend(std::span<const double> in, std::span<double> out,
            const std::function<void(Vec, Vec)>& operation) const;

 private:
  PetscHandle<Vec> in_;
  PetscHandle<Vec> out_;
};

}  // namespace rotini
