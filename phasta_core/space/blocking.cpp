#include "phasta_core/space/blocking.hpp"

#include <algorithm>
#include <numeric>

namespace rotini {

std::vector<LocalIndex> in_sweep_order(const std::vector<LocalIndex>& cells,
                                       const Graph& cell_nodes) {
  std::vector<LocalIndex> lowest(cells.size());
  std::ranges::transform(cells, lowest.begin(),
                         [&](LocalIndex cell) { return std::ranges::min(cell_nodes[cell]); });
  const auto [least, most] = std::ranges::minmax(lowest);
  std::vector<LocalIndex> places(most - least + 2);
  for (const LocalIndex node : lowest) ++places[node - least + 1];
  std::partial_sum(places.begin(), places.end(), places.begin());
  std::vector<LocalIndex> sorted(cells.size());
  for (LocalIndex i = 0; i < count(cells); ++i) sorted[places[lowest[i] - least]++] = cells[i];
  return sorted;
}

std::vector<ElementBlock> make_blocks(Shape shape, const std::vector<LocalIndex>& cells,
                                      const Graph& cell_nodes, int npro, const Region& region) {
  std::vector<ElementBlock> blocks;
  for (LocalIndex first = 0; first < count(cells); first += npro) {
    ElementBlock& block = blocks.emplace_back();
    block.shape = shape;
    block.region = region;
    block.npro = std::min(npro, count(cells) - first);
    block.nshl = count(cell_nodes[cells[0]]);
    block.connectivity.resize(flat(block.nshl, block.stride()));
    for (int element = 0; element < block.stride(); ++element) {
      const auto nodes = cell_nodes[cells[first + std::min(element, block.npro - 1)]];
      for (int a = 0; a < block.nshl; ++a) {
        block.connectivity[flat(a, block.stride(), element)] = nodes[a];
      }
    }
  }
  return blocks;
}

Graph node_graph(std::span<const ElementBlock> blocks, LocalIndex nodes) {
  Graph element_nodes;
  for (const ElementBlock& block : blocks) {
    for (int element = 0; element < block.npro; ++element) {
      for (int a = 0; a < block.nshl; ++a) element_nodes.targets.push_back(block.ien(element, a));
      element_nodes.end_row();
    }
  }
  return node_graph(element_nodes, nodes);
}

}  // namespace rotini
