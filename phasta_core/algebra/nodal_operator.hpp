#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "phasta_core/algebra/block_matrix.hpp"

namespace rotini {

/// A view of a matrix with a square block for each pair of nodes, as a preconditioner sees it. The
/// last unknown of a node is a pressure or a scalar, whose equation has a Laplacian in it.
struct NodalOperator {
  const RowPattern* pattern = nullptr;
  int block_size = 1;
  MatrixValue* values = nullptr;  ///< by entry, each block by columns
  /// Rising, and one for each connected part in which a constant in the last unknown is a null
  /// vector, as in an enclosed flow. Each is an owned row, so only one rank has it.
  std::span<const LocalIndex> anchors;

  [[nodiscard]] MatrixValue* block(LocalIndex entry) const {
    return values + flat(entry, block_size * block_size);
  }

  /// The sum of the last entries of a row's blocks is `meant` + `rounding`.
  struct RowSum {
    double meant = 0;
    double rounding = 0;
  };
  /// A sum that is no more than the rounding of its terms is meant to be zero. In a long thin gap
  /// that rounding exceeds all that couples one end to the other.
  [[nodiscard]] RowSum last_row_sum(LocalIndex row) const {
    constexpr double rounding = 3e-7;
    double sum = 0;
    double size = 0;
    const Graph& graph = pattern->graph();
    for (LocalIndex entry = graph.starts[row]; entry < graph.starts[row + 1]; ++entry) {
      const double value = block(entry)[(block_size * block_size) - 1];
      sum += value;
      size += std::abs(value);
    }
    return std::abs(sum) > rounding * size ? RowSum{.meant = sum} : RowSum{.rounding = sum};
  }

  [[nodiscard]] bool is_anchor(LocalIndex row) const {
    return std::ranges::binary_search(anchors, row);
  }

  /// Readies a copy of a row's blocks for a factorization: takes that rounding out, and fixes a
  /// free level by a spring at one node, which carries no load if the equations are consistent.
  void regularize(LocalIndex row, std::span<double> blocks) const {
    const int place_of_diagonal = pattern->diagonal(row) - pattern->graph().starts[row];
    double& diagonal = blocks[flat(place_of_diagonal + 1, block_size * block_size) - 1];
    diagonal -= last_row_sum(row).rounding;
    if (is_anchor(row)) diagonal *= 2;
  }

  /// For each owned unknown, one over the root of its diagonal.
  [[nodiscard]] std::vector<double> weights() const {
    std::vector<double> result;
    result.reserve(flat(pattern->rows(), block_size));
    for (LocalIndex row = 0; row < pattern->rows(); ++row) {
      for (int i = 0; i < block_size; ++i) {
        const double diagonal = std::abs(block(pattern->diagonal(row))[flat(i, block_size + 1)]);
        result.push_back(diagonal > 0 ? 1 / std::sqrt(diagonal) : 1);
      }
    }
    return result;
  }
};

inline NodalOperator operator_of(BlockMatrix& matrix, std::span<const LocalIndex> anchors = {}) {
  return {&matrix.sparsity(), matrix.block_size(), matrix.block(0), anchors};
}

}  // namespace rotini
