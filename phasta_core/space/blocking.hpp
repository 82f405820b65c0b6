#pragma once

#include "phasta_core/space/element_block.hpp"
#include "phasta_core/space/graph.hpp"

namespace rotini {

/// By lowest node, so that the cells sweep through the nodes in order.
std::vector<LocalIndex> in_sweep_order(const std::vector<LocalIndex>& cells,
                                       const Graph& cell_nodes);

/// Cuts `cells`, all of one shape and region, into blocks of `npro`, and one of what is left.
std::vector<ElementBlock> make_blocks(Shape shape, const std::vector<LocalIndex>& cells,
                                      const Graph& cell_nodes,
                                      int npro = ElementBlock::max_elements,
                                      const Region& region = {});

/// The `node_graph` of the blocks' elements.
Graph node_graph(std::span<const ElementBlock> blocks, LocalIndex nodes);

}  // namespace rotini
