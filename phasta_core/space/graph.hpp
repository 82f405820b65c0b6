#pragma once

#include <span>
#include <vector>

#include "phasta_core/support/index.hpp"

namespace rotini {

/// A list of indices for each row, stored end to end.
struct Graph {
  std::vector<LocalIndex> starts{0};
  std::vector<LocalIndex> targets;

  [[nodiscard]] LocalIndex rows() const { return count(starts) - 1; }
  [[nodiscard]] std::span<const LocalIndex> operator[](LocalIndex row) const {
    return {targets.data() + starts[row], targets.data() + starts[row + 1]};
  }
  /// Closes the row whose targets were just appended.
  void end_row() { starts.push_back(count(targets)); }
};

/// For each of `nodes` nodes, those that share a cell with it, itself included, in rising order.
Graph node_graph(const Graph& cell_nodes, LocalIndex nodes);

/// The nodes in reverse Cuthill–McKee order, which keeps neighbours close in memory and suits
/// incomplete factorization.
std::vector<LocalIndex> locality_order(const Graph& neighbours);

}  // namespace rotini
