#pragma once

#include <functional>
#include <span>
#include <vector>

#include "phasta_core/mesh/mesh.hpp"

namespace rotini {

/// Orders cells by halving them again and again across their longest extent, so that any run of
/// them is a compact region.
void sort_by_bisection(const Mesh& mesh, std::span<LocalIndex> cells);

/// The box round each cell of a mesh.
std::vector<BoundingBox> cell_boxes(const Mesh& mesh);

/// Nested boxes round some items, such as cells, to find those near a point.
class BoxTree {
 public:
  /// From the box of each item.
  explicit BoxTree(std::span<const BoundingBox> boxes);

  /// Round all items.
  [[nodiscard]] const BoundingBox& box() const { return boxes_[1]; }

  /// Calls `visit` on items within `reach` of `point`, the nearest first as a rule. It returns the
  /// distance beyond which no item is of interest any more.
  void search(const Vec3& point, const std::function<double(LocalIndex item)>& visit,
              double reach = HUGE_VAL) const;

 private:
  /// A box, by its number in a binary heap, and the run of items in it.
  struct Branch {
    std::size_t box;
    std::span<const LocalIndex> items;

    [[nodiscard]] bool is_leaf() const { return items.size() <= 4; }
    [[nodiscard]] std::array<Branch, 2> halves() const {
      return {{{2 * box, items.first(items.size() / 2)},
               {(2 * box) + 1, items.subspan(items.size() / 2)}}};
    }
  };

  void enclose(std::span<const BoundingBox> of_items, const Branch& branch);

  std::vector<LocalIndex> items_;
  std::vector<BoundingBox> boxes_;
};

}  // namespace rotini
