#include "phasta_core/algebra/petsc_rows.hpp"

#include <algorithm>

#include "phasta_core/parallel/petsc.hpp"

namespace rotini {

template <typename Visit>
void PetscRows::for_each_global(const Visit& visit) const {
  for (PetscInt row = first_row_; row < last_row_; ++row) {
    PetscInt length = 0;
    const PetscInt* columns = nullptr;
    const double* values = nullptr;
    check_petsc(MatGetRow(matrix_, row, &length, &columns, &values));
    visit(static_cast<LocalIndex>(row - first_row_), std::span(columns, length), values);
    check_petsc(MatRestoreRow(matrix_, row, &length, &columns, &values));
  }
}

PetscRows::PetscRows(const Communicator& comm, Mat matrix) : comm_(comm), matrix_(matrix) {
  check_petsc(MatGetOwnershipRange(matrix, &first_row_, &last_row_));
  check_petsc(MatGetOwnershipRangeColumn(matrix, &first_column_, &last_column_));
  for_each_global([&](LocalIndex, std::span<const PetscInt> columns, const double*) {
    std::ranges::copy_if(columns, std::back_inserter(other_columns_), [&](PetscInt column) {
      return column < first_column_ || column >= last_column_;
    });
  });
  std::ranges::sort(other_columns_);
  other_columns_.erase(std::ranges::unique(other_columns_).begin(), other_columns_.end());
}

void PetscRows::for_each(const Visitor& visit) const {
  std::vector<LocalIndex> local;
  for_each_global([&](LocalIndex row, std::span<const PetscInt> columns, const double* values) {
    local.resize(columns.size());
    std::ranges::transform(columns, local.begin(), [&](PetscInt column) {
      if (column >= first_column_ && column < last_column_) {
        return static_cast<LocalIndex>(column - first_column_);
      }
      const auto place = std::ranges::lower_bound(other_columns_, column) - other_columns_.begin();
      return owned_columns() + static_cast<LocalIndex>(place);
    });
    visit(row, local, values);
  });
}

GhostExchange PetscRows::column_exchange() const {
  const PetscInt* starts = nullptr;
  check_petsc(MatGetOwnershipRangesColumn(matrix_, &starts));
  std::vector<RemoteIndex> sources;
  for (const PetscInt column : other_columns_) {
    const auto rank = std::upper_bound(starts, starts + comm_.size(), column) - starts - 1;
    sources.push_back({static_cast<int>(rank), static_cast<LocalIndex>(column - starts[rank])});
  }
  return {comm_, owned_columns(), sources};
}

}  // namespace rotini
