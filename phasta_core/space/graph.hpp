#pragma once

#include <algorithm>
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
  /// The position in `targets` of one that a row has, if the rows rise.
  [[nodiscard]] LocalIndex edge(LocalIndex row, LocalIndex target) const {
    const std::span<const LocalIndex> own = (*this)[row];
    return starts[row] +
           static_cast<LocalIndex>(std::ranges::lower_bound(own, target) - own.begin());
  }
  /// Closes the row whose targets were just appended.
  void end_row() { starts.push_back(count(targets)); }
};

/// Sorts the values from position `from` onwards, and drops repeats among them.
template <typename T>
void sort_unique(std::vector<T>& values, std::size_t from = 0) {
  const auto first = values.begin() + static_cast<std::ptrdiff_t>(from);
  if (!std::is_sorted(first, values.end())) std::sort(first, values.end());
  values.erase(std::unique(first, values.end()), values.end());
}

/// For each of `columns` targets, the rows that have it, in rising order.
Graph transposed(const Graph& graph, LocalIndex columns);

/// For each of `nodes` nodes, those that share a cell with it, itself included, in rising order.
Graph node_graph(const Graph& cell_nodes, LocalIndex nodes);

/// The nodes in reverse Cuthill–McKee order, which keeps neighbours close in memory and suits
/// incomplete factorization.
std::vector<LocalIndex> locality_order(const Graph& neighbours);

}  // namespace rotini
