#pragma once

#include <complex>
#include <memory>
#include <span>
#include <vector>

#include "phasta_core/algebra/matrix_value.hpp"
#include "phasta_core/space/graph.hpp"

namespace rotini {

using ComplexValue = std::complex<MatrixValue>;

/// The places of a matrix with a square block for each edge of a symmetric graph, and an order of
/// elimination that leaves little fill.
struct BlockPattern {
  BlockPattern(const Graph& graph, int block_size);

  // As MUMPS takes them, counted from 1. The values go by [edge][column][row].
  std::vector<int> rows;
  std::vector<int> columns;
  std::vector<int> order;
};

/// The complete factors of such a matrix on one rank, by MUMPS. It should be scaled to a diagonal
/// of about one.
class ComplexFactors {
 public:
  /// The pattern must outlive this.
  explicit ComplexFactors(BlockPattern& pattern);
  ComplexFactors(ComplexFactors&&) noexcept;
  ~ComplexFactors();

  /// Returns false if the matrix is singular.
  bool factor(std::span<ComplexValue> values);
  /// In place.
  void solve(std::span<ComplexValue> vector);

 private:
  struct Instance;
  std::unique_ptr<Instance> instance_;
};

}  // namespace rotini
