#include "phasta_core/algebra/row_pattern.hpp"

#include <algorithm>
#include <numeric>

namespace rotini {

RowPattern::RowPattern(const Communicator& comm, LocalIndex rows,
                       std::vector<RemoteIndex> ghost_columns)
    : comm_(comm),
      rows_(rows),
      first_row_of_rank_(comm.all_gather(GlobalIndex{rows})),
      ghost_columns_(std::move(ghost_columns)) {
  first_row_of_rank_.push_back(0);
  std::exclusive_scan(first_row_of_rank_.begin(), first_row_of_rank_.end(),
                      first_row_of_rank_.begin(), GlobalIndex{0});
  std::erase_if(ghost_columns_, [&](const RemoteIndex& node) { return node.rank == comm.rank(); });
  sort_unique(ghost_columns_);
  ghost_columns_.shrink_to_fit();
  column_exchange_ = GhostExchange(comm, rows, ghost_columns_);
}

void RowPattern::set_graph(Graph graph) {
  graph_ = std::move(graph);
  for (LocalIndex row = 0; row < rows_; ++row) {
    diagonals_.push_back(entry_at(row, row));
    own_ends_.push_back(entry_at(row, rows_));
    if (own_ends_.back() < graph_.starts[row + 1]) outer_rows_.push_back(row);
  }
}

LocalIndex RowPattern::entry_at(LocalIndex row, LocalIndex column) const {
  // Rows are short, and counting has no branch to mispredict.
  LocalIndex entry = graph_.starts[row];
  for (const LocalIndex other : graph_[row]) entry += other < column ? 1 : 0;
  return entry;
}

GlobalIndex RowPattern::global_column(LocalIndex column) const {
  const RemoteIndex node = node_of(column);
  return first_row_of_rank_[node.rank] + node.index;
}

LocalIndex RowPattern::column_of(const RemoteIndex& node) const {
  if (node.rank == comm_.rank()) return node.index;
  const auto place = std::ranges::lower_bound(ghost_columns_, node) - ghost_columns_.begin();
  return rows_ + static_cast<LocalIndex>(place);
}

}  // namespace rotini
