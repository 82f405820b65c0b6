#pragma once

#include <span>

#include "phasta_core/algebra/compact_matrix.hpp"

namespace rotini {

/// The incomplete factorization without fill, A ≈ L U, of the blocks that couple this rank's own
/// nodes. Does not communicate.
class BlockIlu {
 public:
  /// The factors live in the matrix's spare blocks, so it must outlive this.
  explicit BlockIlu(CompactMatrix& matrix);

  void factor();

  /// x ← (L U)⁻¹ x on the owned nodes.
  void solve(std::span<MatrixValue> x) const;

 private:
  template <int B>
  void factor_rows();

  const CompactMatrix* matrix_;
  // All is stored in the order in which the sweeps read it. So U's rows, the columns in each, and
  // the inverses of its diagonal blocks run backwards.
  Graph lower_;
  Graph upper_;
  ShortValue* lower_values_;
  ShortValue* upper_values_;
  BlockValues inverses_;
};

}  // namespace rotini
