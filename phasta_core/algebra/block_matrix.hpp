#pragma once

#include <span>
#include <vector>

#include "phasta_core/algebra/matrix_value.hpp"
#include "phasta_core/algebra/sparsity.hpp"

namespace rotini {

/// A distributed sparse matrix with a square block for each pair of nodes. Element loops add
/// straight into its storage.
class BlockMatrix {
 public:
  /// `quantity` is what the unknowns of a node begin with. The sparsity must outlive the matrix.
  BlockMatrix(const Sparsity& sparsity, int block_size, Quantity quantity);

  [[nodiscard]] const Sparsity& sparsity() const { return *sparsity_; }
  [[nodiscard]] int block_size() const { return block_size_; }

  /// Stored by columns.
  [[nodiscard]] const MatrixValue* block(LocalIndex entry) const {
    return values_.data() + flat(entry, block_size_ * block_size_);
  }
  [[nodiscard]] MatrixValue* block(LocalIndex entry) {
    return values_.data() + flat(entry, block_size_ * block_size_);
  }

  void set_zero();
  /// The same, but each row is cleared only as the first target that reaches it is taken, which
  /// leaves it in the cache. Nothing else may touch the blocks before `finish_clearing`.
  void begin_clearing();
  void finish_clearing() { clear_to(sparsity_->rows()); }

  /// Where one of the space's element blocks, or face blocks, adds its matrices.
  [[nodiscard]] MatrixTarget block_target(int block) {
    clear_to(sparsity_->rows_reached(block));
    return {values_.data(), sparsity_->block_entries(block)};
  }
  [[nodiscard]] MatrixTarget face_target(int face_block) {
    finish_clearing();
    return {values_.data(), sparsity_->face_entries(face_block)};
  }

  /// Sends what was added for ghosts to the owners. Collective.
  void finish_assembly();

  /// Turns a block A into Lᵀ A R, where L and R act on the vector that the unknowns begin with.
  /// A null pointer stands for the identity.
  void transform(LocalIndex entry, const Mat3* left, const Mat3* right);

  /// y = A x on the owned nodes, in the matrix's precision. Collective.
  void multiply(std::span<const double> x, std::span<double> y) const;

 private:
  void clear_to(LocalIndex row);

  const Sparsity* sparsity_;
  int block_size_;
  Quantity quantity_;
  BlockValues values_;
  LocalIndex cleared_rows_ = sparsity_->rows();
};

}  // namespace rotini
