#pragma once

#include <petscmat.h>

#include <functional>
#include <span>

#include "phasta_core/parallel/ghost_exchange.hpp"

namespace rotini {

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

}  // namespace rotini
