#pragma once

#include <span>

#include "phasta_core/algebra/block_matrix.hpp"

namespace rotini {

/// The incomplete factorization without fill, A ≈ L U, of the blocks that couple this rank's own
/// nodes. Does not communicate.
class BlockIlu {
 public:
  BlockIlu(const Sparsity& sparsity, int block_size);

  void factor(const BlockMatrix& matrix);

  /// x ← (L U)⁻¹ x on the owned nodes.
  void solve(std::span<double> x) const;

 private:
  template <int B>
  void factor_rows(const BlockMatrix& matrix);

  int block_size_;
  // Each factor is stored in the order in which its sweep reads it. So U's rows, and the columns
  // in each, run backwards, and a row ends with the inverse of its diagonal block.
  Graph lower_;
  Graph upper_;
  BlockValues lower_values_;
  BlockValues upper_values_;
};

}  // namespace rotini
