#include "phasta_core/mesh/box_tree.hpp"

#include <algorithm>

#include "phasta_core/basis/cell_map.hpp"

namespace rotini {
namespace {

struct Centre {
  Vec3 position;
  LocalIndex item = 0;
};

void bisect(std::span<Centre> centres) {
  if (centres.size() <= 4) return;
  BoundingBox box;
  for (const Centre& centre : centres) box.add(centre.position);
  const Vec3 extent = box.max - box.min;
  const auto axis = std::ranges::max_element(extent) - extent.begin();
  const std::size_t half = centres.size() / 2;
  std::ranges::nth_element(centres, centres.begin() + static_cast<std::ptrdiff_t>(half), {},
                           [&](const Centre& centre) { return centre.position[axis]; });
  bisect(centres.first(half));
  bisect(centres.subspan(half));
}

}  // namespace

void sort_by_bisection(const Mesh& mesh, std::span<LocalIndex> cells) {
  std::vector<Centre> centres;
  for (const LocalIndex cell : cells) centres.push_back({centre_of(mesh, mesh.cells[cell]), cell});
  bisect(centres);
  std::ranges::transform(centres, cells.begin(), &Centre::item);
}

std::vector<BoundingBox> cell_boxes(const Mesh& mesh) {
  std::vector<BoundingBox> boxes(mesh.cells.size());
  for (LocalIndex cell = 0; cell < count(boxes); ++cell) boxes[cell] = CellMap(mesh, cell).box();
  return boxes;
}

BoxTree::BoxTree(std::span<const BoundingBox> boxes) : items_(boxes.size()) {
  std::vector<Centre> centres;
  for (const BoundingBox& box : boxes) centres.push_back({(box.min + box.max) / 2, count(centres)});
  bisect(centres);
  std::ranges::transform(centres, items_.begin(), &Centre::item);
  enclose(boxes, {1, items_});
}

void BoxTree::enclose(std::span<const BoundingBox> of_items, const Branch& branch) {
  BoundingBox box;
  if (branch.is_leaf()) {
    for (const LocalIndex item : branch.items) box.add(of_items[item]);
  } else {
    for (const Branch& half : branch.halves()) {
      enclose(of_items, half);
      box.add(boxes_[half.box]);
    }
  }
  boxes_.resize(std::max(boxes_.size(), branch.box + 1));
  boxes_[branch.box] = box;
}

void BoxTree::search(const Vec3& point, const std::function<double(LocalIndex item)>& visit,
                     double reach) const {
  const auto distance = [&](const Branch& branch) { return boxes_[branch.box].distance_to(point); };
  for (std::vector<Branch> open{{1, items_}}; !open.empty();) {
    const Branch branch = open.back();
    open.pop_back();
    if (distance(branch) >= reach) continue;
    if (branch.is_leaf()) {
      for (const LocalIndex item : branch.items) reach = visit(item);
    } else {
      const auto [first, second] = branch.halves();
      const bool first_is_nearer = distance(first) < distance(second);
      open.push_back(first_is_nearer ? second : first);
      open.push_back(first_is_nearer ? first : second);
    }
  }
}

}  // namespace rotini
