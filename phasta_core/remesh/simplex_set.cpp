#include "phasta_core/remesh/simplex_set.hpp"

#include <numeric>

namespace rotini::remesh {

void SimplexSet::add(const Simplex& simplex) {
  LocalIndex item = size();
  if (free_.empty()) {
    items_.push_back(simplex);
  } else {
    item = free_.back();
    free_.pop_back();
    items_[item] = simplex;
  }
  for (const LocalIndex vertex : simplex.corners()) {
    if (vertex >= count(round_)) round_.resize(vertex + 1);
    std::vector<LocalIndex>& list = round_[vertex];
    if (list.capacity() == 0) list.reserve(simplex.corners().size() == 4 ? 30 : 6);
    list.push_back(item);
  }
}

void SimplexSet::remove(LocalIndex item) {
  for (const LocalIndex vertex : items_[item].corners()) {
    std::vector<LocalIndex>& list = round_[vertex];
    *std::ranges::find(list, item) = list.back();
    list.pop_back();
  }
  items_[item] = {};
  free_.push_back(item);
}

void SimplexSet::renumber(std::span<const LocalIndex> new_vertex) {
  std::erase_if(items_, [](const Simplex& simplex) { return simplex.is_removed(); });
  std::vector<LocalIndex> starts(new_vertex.size() + 1);
  for (Simplex& simplex : items_) {
    for (LocalIndex& vertex : simplex.vertices) vertex = vertex == none ? none : new_vertex[vertex];
    ++starts[std::ranges::min(simplex.corners()) + 1];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Simplex> sorted(items_.size());
  for (const Simplex& simplex : items_)
    sorted[starts[std::ranges::min(simplex.corners())]++] = simplex;
  items_.clear();
  free_.clear();
  for (std::vector<LocalIndex>& list : round_) list.clear();
  for (const Simplex& simplex : sorted) add(simplex);
}

}  // namespace rotini::remesh
