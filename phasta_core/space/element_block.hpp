#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "phasta_core/mesh/region.hpp"
#include "phasta_core/mesh/shape.hpp"
#include "phasta_core/support/index.hpp"

namespace rotini {

/// Elements of one shape and region, stored with the element index fastest, so that one SIMD lane
/// is one element.
struct ElementBlock {
  static constexpr int max_elements = 256;
  /// Rows are padded to a multiple of this, with repeats of the last element.
  static constexpr int padding = 16;

  Shape shape = Shape::triangle;
  int npro = 0;  ///< elements
  int nshl = 0;  ///< basis functions of each
  std::vector<LocalIndex> connectivity;
  Region region;

  /// The length of a row: `npro` and its padding.
  [[nodiscard]] int stride() const { return (npro + padding - 1) / padding * padding; }

  /// The node of basis function `a` of `element`. Those of the next elements follow it in memory.
  [[nodiscard]] const LocalIndex& ien(int element, int a) const {
    return connectivity[flat(a, stride(), element)];
  }

  /// Asks the cache for the connectivity, ahead of the block's turn.
  void prefetch() const {
    constexpr std::size_t in_a_line = 64 / sizeof(LocalIndex);
    for (std::size_t k = 0; k < connectivity.size(); k += in_a_line)
      __builtin_prefetch(&connectivity[k]);
  }

  /// Drops all but the first so many functions of each element.
  void keep_first(int functions) {
    nshl = functions;
    connectivity.resize(flat(nshl, stride()));
  }
};

/// Boundary faces of one patch, each given by the whole element behind it, and all on the same
/// side of their elements.
struct FaceBlock : ElementBlock {
  int side = 0;
  int patch = 0;
};

/// Block b of a loop over all of them, whose next one is then on its way into the cache.
inline const ElementBlock& in_turn(std::span<const ElementBlock> blocks, int b) {
  if (b + 1 < count(blocks)) blocks[b + 1].prefetch();
  return blocks[b];
}

/// The fluid blocks of a space, which come before the solid ones.
template <typename Block>
std::span<const Block> fluid_only(const std::vector<Block>& blocks) {
  return {blocks.begin(), std::ranges::partition_point(
                              blocks, [](const Block& block) { return !block.region.is_solid; })};
}

}  // namespace rotini
