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

/// A double-precision copy of a matrix. Collective.
PetscHandle<Mat> copy_to_petsc(const BlockMatrix& matrix, const RowFilter& filter);

/// This rank's rows of a PETSc matrix, with local columns: the owned ones, then other ranks'.
class PetscRows {
 public:
  using Visitor = std::function<void(LocalIndex row, std::span<const LocalIndex> columns,
                                     const double* values)>;

  /// The matrix must outlive this.
  PetscRows(const Communicator& comm, Mat matrix);

  [[nodiscard]] GlobalIndex first_row() const { return first_row_; }
  [[nodiscard]] LocalIndex rows() const { return last_row_ - first_row_; }
  [[nodiscard]] LocalIndex columns() const { return owned_columns() + count(other_columns_); }
  [[nodiscard]] GlobalIndex global_column(LocalIndex column) const {
    return column < owned_columns() ? first_column_ + column
                                    : other_columns_[column - owned_columns()];
  }

  void for_each(const Visitor& visit) const;

  /// For the other ranks' columns. Collective.
  [[nodiscard]] GhostExchange column_exchange() const;

 private:
  [[nodiscard]] LocalIndex owned_columns() const { return last_column_ - first_column_; }
  template <typename Visit>
  void for_each_global(const Visit& visit) const;

  Communicator comm_;
  Mat matrix_;
  PetscInt first_row_ = 0;
  PetscInt last_row_ = 0;
  PetscInt first_column_ = 0;
  PetscInt last_column_ = 0;
  std::vector<PetscInt> other_columns_;
};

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
