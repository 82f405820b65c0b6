#pragma once

#include <functional>
#include <span>
#include <vector>

#include "phasta_core/mesh/mesh.hpp"

namespace rotini {

/// Orders cells by halving them again and again across their longest extent, so that any run of
/// them is a compact region.
void sort_by_bisection(const Mesh& mesh, std::span<LocalIndex> cells);

/// Nested boxes round a mesh's cells, to find those near a point.
class CellTree {
 public:
  explicit CellTree(const Mesh& mesh);

  /// Round all cells.
  [[nodiscard]] const BoundingBox& box() const { return boxes_[1]; }

  /// Calls `visit` on cells near `point`, the nearest first as a rule. It returns the distance
  /// beyond which no cell is of interest any more.
  void search(const Vec3& point, const std::function<double(LocalIndex cell)>& visit) const;

 private:
  /// A box, by its number in a binary heap, and the run of cells in it.
  struct Branch {
    std::size_t box;
    std::span<const LocalIndex> cells;

    [[nodiscard]] bool is_leaf() const { return cells.size() <= 4; }
    [[nodiscard]] std::array<Branch, 2> halves() const {
      return {{{2 * box, cells.first(cells.size() / 2)},
               {(2 * box) + 1, cells.subspan(cells.size() / 2)}}};
    }
  };

  void enclose(const Mesh& mesh, const Branch& branch);

  std::vector<LocalIndex> cells_;
  std::vector<BoundingBox> boxes_;
};

}  // namespace rotini
