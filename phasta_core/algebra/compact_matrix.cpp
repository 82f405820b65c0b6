#include "phasta_core/algebra/compact_matrix.hpp"

#include <algorithm>
#include <cmath>

#include "phasta_core/algebra/block_arithmetic.hpp"
#include "phasta_core/algebra/block_product.hpp"

namespace rotini {

bool suits_short_values(const Space& space) {
  // Ratios of a cell's longest edge to its shortest.
  constexpr double flat_above = 6;
  constexpr double very_flat_above = 30;
  constexpr double most_flat_share = 0.01;
  const Mesh& mesh = space.mesh();
  double excess = -most_flat_share * count(mesh.cells);
  for (const Cell& cell : mesh.cells) {
    double shortest = HUGE_VAL;
    double longest = 0;
    for (const std::vector<int>& ends : reference_cell(cell.shape).edges) {
      const Vec3 edge = mesh.points[cell.vertices[ends[1]]] - mesh.points[cell.vertices[ends[0]]];
      shortest = std::min(shortest, dot(edge, edge));
      longest = std::max(longest, dot(edge, edge));
    }
    if (longest > flat_above * flat_above * shortest) ++excess;
    if (longest > very_flat_above * very_flat_above * shortest) excess = HUGE_VAL;
  }
  return space.comm().sum(excess) <= 0;
}

template <typename Value>
CompactMatrix<Value>::CompactMatrix(const RowPattern& pattern, int block_size,
                                    MatrixValue* assembled)
    : pattern_(&pattern),
      block_size_(block_size),
      assembled_(assembled),
      values_(reinterpret_cast<Value*>(assembled)),
      remainders_(block::zeros(is_short ? sparsity().rows() : 1, block_size)) {}

template <typename Value>
void CompactMatrix<Value>::pack() {
  if (!is_short) return;
  const Graph& graph = sparsity().graph();
  block::with_size(block_size(), [&](auto size) {
    for (LocalIndex row = 0; row < graph.rows(); ++row) {
      block::Columns<size> remainder{};
      for (LocalIndex entry = graph.starts[row]; entry < graph.starts[row + 1]; ++entry) {
        const auto exact = block::columns<size>(assembled_ + flat(entry, size * size));
        block::store_all<size>(exact, values_ + flat(entry, size * size));
        for (int j = 0; j < size; ++j) remainder[j] += exact[j] - block::rounded<Value>(exact[j]);
      }
      block::store_all<size>(remainder, &remainders_[flat(row, size * size)]);
    }
  });
}

template <typename Value>
void CompactMatrix<Value>::unpack() {
  if (!is_short) return;
  block::with_size(block_size(), [&](auto size) {
    // Backwards, since a block grows into the room of later ones.
    for (LocalIndex entry = sparsity().entries() - 1; entry >= 0; --entry) {
      block::store_all<size>(block::columns<size>(block(entry)),
                             assembled_ + flat(entry, size * size));
    }
    for (LocalIndex row = 0; row < sparsity().rows(); ++row) {
      for (int k = 0; k < size * size; ++k)
        assembled_[flat(sparsity().diagonal(row), size * size, k)] += remainder(row)[k];
    }
  });
}

template <typename Value>
template <typename T>
void CompactMatrix<Value>::multiply_in(std::span<const T> x, std::span<T> y) const {
  x_by_column_.resize(flat(sparsity().columns(), block_size()));
  block::with_any_size(block_size(), [&](auto size) {
    block::multiply<size>(sparsity(), values_, is_short ? remainders_.data() : nullptr, x,
                          x_by_column_, y);
  });
}

template class CompactMatrix<ShortValue>;
template class CompactMatrix<MatrixValue>;
template void CompactMatrix<ShortValue>::multiply_in(std::span<const float>,
                                                     std::span<float>) const;
template void CompactMatrix<ShortValue>::multiply_in(std::span<const double>,
                                                     std::span<double>) const;
template void CompactMatrix<MatrixValue>::multiply_in(std::span<const float>,
                                                      std::span<float>) const;
template void CompactMatrix<MatrixValue>::multiply_in(std::span<const double>,
                                                      std::span<double>) const;

}  // namespace rotini
