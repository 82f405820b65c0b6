#include "phasta_core/mesh/cell_tree.hpp"

#include <algorithm>
#include <numeric>

#include "phasta_core/basis/cell_map.hpp"

namespace rotini {
namespace {

struct Centre {
  Vec3 position;
  LocalIndex cell = 0;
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
  std::ranges::transform(centres, cells.begin(), &Centre::cell);
}

CellTree::CellTree(const Mesh& mesh) : cells_(mesh.cells.size()) {
  std::iota(cells_.begin(), cells_.end(), 0);
  sort_by_bisection(mesh, cells_);
  enclose(mesh, {1, cells_});
}

void CellTree::enclose(const Mesh& mesh, const Branch& branch) {
  BoundingBox box;
  if (branch.is_leaf()) {
    for (const LocalIndex cell : branch.cells) {
      const BoundingBox of_cell = CellMap(mesh, cell).box();
      box.add(of_cell.min);
      box.add(of_cell.max);
    }
  } else {
    for (const Branch& half : branch.halves()) {
      enclose(mesh, half);
      box.add(boxes_[half.box].min);
      box.add(boxes_[half.box].max);
    }
  }
  boxes_.resize(std::max(boxes_.size(), branch.box + 1));
  boxes_[branch.box] = box;
}

void CellTree::search(const Vec3& point,
                      const std::function<double(LocalIndex cell)>& visit) const {
  const auto distance = [&](const Branch& branch) { return boxes_[branch.box].distance_to(point); };
  double reach = HUGE_VAL;
  for (std::vector<Branch> open{{1, cells_}}; !open.empty();) {
    const Branch branch = open.back();
    open.pop_back();
    if (distance(branch) >= reach) continue;
    if (branch.is_leaf()) {
      for (const LocalIndex cell : branch.cells) reach = visit(cell);
    } else {
      const auto [first, second] = branch.halves();
      const bool first_is_nearer = distance(first) < distance(second);
      open.push_back(first_is_nearer ? second : first);
      open.push_back(first_is_nearer ? first : second);
    }
  }
}

}  // namespace rotini
