#pragma once

#include <span>
#include <type_traits>

#include "phasta_core/algebra/block_matrix.hpp"

namespace rotini {

/// Whether the cells are round enough for 16 bits. In flat ones the couplings across the cell are
/// far the largest and cancel each other, and their rounding would swamp the rest. Collective.
bool suits_short_values(const Space& space);

/// An assembled matrix, ready for products. `Value` is `ShortValue` or `MatrixValue`.
///
/// With the first, a product reads half the memory, and the blocks take the first half of the
/// assembled matrix's own storage. Rounding changes an entry by up to 0.4%. What each row loses is
/// kept in full, as a remainder on its diagonal, so a smooth vector sees the error only through its
/// differences.
template <typename Value>
class CompactMatrix {
 public:
  /// The matrix must outlive this.
  explicit CompactMatrix(BlockMatrix& matrix)
      : CompactMatrix(matrix.sparsity(), matrix.block_size(), matrix.block(0)) {}
  /// Of blocks that are stored as those of a `BlockMatrix` are, and must outlive this too.
  CompactMatrix(const RowPattern& pattern, int block_size, MatrixValue* assembled);

  /// Replaces what was assembled, which must not be read again.
  void pack();
  /// Turns the packed blocks back into assembled ones, which keep the rounding of 16 bits.
  void unpack();

  [[nodiscard]] const RowPattern& sparsity() const { return *pattern_; }
  [[nodiscard]] int block_size() const { return block_size_; }

  /// Stored by columns.
  [[nodiscard]] const Value* block(LocalIndex entry) const {
    return values_ + flat(entry, block_size() * block_size());
  }
  /// Zero in full precision.
  [[nodiscard]] const MatrixValue* remainder(LocalIndex row) const {
    return &remainders_[flat(row, block_size() * block_size()) * (is_short ? 1 : 0)];
  }

  /// Room for as many blocks again, from `pack` until the next assembly. Null in full precision.
  [[nodiscard]] Value* spare_blocks() {
    return is_short ? values_ + flat(sparsity().entries(), block_size() * block_size()) : nullptr;
  }

  /// y = A x on the owned nodes. Collective.
  void multiply(std::span<const double> x, std::span<double> y) const { multiply_in(x, y); }
  void multiply(std::span<const float> x, std::span<float> y) const { multiply_in(x, y); }

 private:
  static constexpr bool is_short = std::is_same_v<Value, ShortValue>;

  template <typename T>
  void multiply_in(std::span<const T> x, std::span<T> y) const;

  const RowPattern* pattern_;
  int block_size_;
  MatrixValue* assembled_;
  Value* values_;
  BlockValues remainders_;
  mutable std::vector<MatrixValue> x_by_column_;
};

}  // namespace rotini
