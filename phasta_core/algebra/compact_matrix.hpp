#pragma once

#include <span>

#include "phasta_core/algebra/block_matrix.hpp"

namespace rotini {

/// An assembled matrix rounded to 16 bits, so that its product reads half the memory.
///
/// Rounding changes an entry by up to 0.4%. What each row loses is kept in full, as a remainder on
/// its diagonal, so a smooth vector sees the error only through its differences. The blocks take
/// the first half of the assembled matrix's own storage.
class CompactMatrix {
 public:
  /// The matrix must outlive this.
  explicit CompactMatrix(BlockMatrix& matrix);

  /// Replaces what was assembled, which must not be read again.
  void pack();

  [[nodiscard]] const Sparsity& sparsity() const { return matrix_->sparsity(); }
  [[nodiscard]] int block_size() const { return matrix_->block_size(); }

  /// Stored by columns.
  [[nodiscard]] const ShortValue* block(LocalIndex entry) const {
    return values_ + flat(entry, block_size() * block_size());
  }
  [[nodiscard]] const MatrixValue* remainder(LocalIndex row) const {
    return &remainders_[flat(row, block_size() * block_size())];
  }

  /// Room for as many blocks again, from `pack` until the next assembly.
  [[nodiscard]] ShortValue* spare_blocks() {
    return values_ + flat(sparsity().entries(), block_size() * block_size());
  }

  /// y = A x on the owned nodes. Collective.
  void multiply(std::span<const double> x, std::span<double> y) const;

 private:
  BlockMatrix* matrix_;
  ShortValue* values_;
  BlockValues remainders_;
  mutable std::vector<MatrixValue> x_by_column_;
};

}  // namespace rotini
