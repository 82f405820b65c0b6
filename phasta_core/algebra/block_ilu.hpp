#pragma once

#include <span>

#include "phasta_core/algebra/overlap.hpp"

namespace rotini {

/// The fractions by which a factorization raises the diagonal.
struct DiagonalShift {
  MatrixValue leading = singular_shift;  ///< for all unknowns of a node but the last
  MatrixValue last = leading;
  /// Unless it is empty, a factor on `leading` for each column of the matrix.
  std::span<const MatrixValue> leading_factors;
};

/// The incomplete factorization without fill, A ≈ L U, of this rank's rows and their `Overlap`.
/// Together the ranks' factors are a restricted additive Schwarz method. All calls are collective.
template <typename Value>
class BlockIlu {
 public:
  /// The factors live in the matrix's spare blocks, if it has any. It must outlive this. The late
  /// rows, of which no two are coupled, come after all their neighbours and so need no diagonal.
  explicit BlockIlu(CompactMatrix<Value>& matrix, std::span<const LocalIndex> late_rows = {});

  /// Of the matrix with its diagonal raised. With `relaxes`, rows that
  /// diffusion rules put some of their dropped fill on the diagonal.
  void factor(const DiagonalShift& shift = {}, bool relaxes = true);

  /// x ← (L U)⁻¹ x on the owned nodes. x has a row for each column of the matrix.
  void solve(std::span<MatrixValue> x) const;

 private:
  /// The blocks on one side of the diagonal, in the order in which a sweep reads them.
  struct Triangle {
    std::vector<LocalIndex> rows;  ///< of each step
    Graph graph;
    std::vector<Value*> blocks;  ///< where each step's begin
  };

  template <int B>
  void factor_rows(const DiagonalShift& shift, bool relaxes);

  const CompactMatrix<Value>* matrix_;
  Overlap<Value> overlap_;
  Triangle lower_;
  Triangle upper_;
  std::vector<Value, CacheLineAllocator<Value>> own_values_;  ///< if the matrix has no spare blocks
  std::vector<Value> overlap_values_;
  BlockValues inverses_;  ///< of U's diagonal blocks, by its steps
};

}  // namespace rotini
