#include "phasta_core/algebra/sparsity.hpp"

#include <algorithm>
#include <numeric>

namespace rotini {
namespace {

/// Tells the owner of a row about an outbox entry.
struct Notice {
  LocalIndex row = 0;
  RemoteIndex column;
  RemoteIndex outbox_entry;
};

template <typename T>
void sort_unique(std::vector<T>& values, std::size_t from = 0) {
  const auto first = values.begin() + static_cast<std::ptrdiff_t>(from);
  std::sort(first, values.end());
  values.erase(std::unique(first, values.end()), values.end());
}

}  // namespace

Sparsity::Sparsity(const Space& space) : space_(&space) {
  const Communicator& comm = space.comm();
  const Graph neighbours = node_graph(space.cell_nodes(), space.nodes());

  PerRank<Notice> outgoing(comm.size());
  for (LocalIndex row = 0; row < space.nodes(); ++row) {
    for (const LocalIndex column : neighbours[row]) {
      if (!goes_to_outbox({row, column})) continue;
      const RemoteIndex owner = space.owner_of(row);
      outgoing[owner.rank].push_back(
          {owner.index, space.owner_of(column), {comm.rank(), count(outbox_)}});
      outbox_.push_back({row, column});
    }
  }
  std::vector<Notice> inbox = joined(comm.exchange(outgoing));
  std::ranges::stable_sort(inbox, {}, &Notice::row);

  for (LocalIndex ghost = space.owned_nodes(); ghost < space.nodes(); ++ghost) {
    ghost_columns_.push_back(space.owner_of(ghost));
  }
  for (const Notice& notice : inbox) ghost_columns_.push_back(notice.column);
  std::erase_if(ghost_columns_, [&](const RemoteIndex& node) { return node.rank == comm.rank(); });
  sort_unique(ghost_columns_);
  column_exchange_ = GhostExchange(comm, space.owned_nodes(), ghost_columns_);

  auto notice = inbox.begin();
  for (LocalIndex row = 0; row < space.owned_nodes(); ++row) {
    for (const LocalIndex node : neighbours[row]) {
      graph_.targets.push_back(column_of(space.owner_of(node)));
    }
    for (; notice != inbox.end() && notice->row == row; ++notice) {
      graph_.targets.push_back(column_of(notice->column));
    }
    sort_unique(graph_.targets, graph_.starts.back());
    graph_.end_row();
    diagonals_.push_back(entry_at(row, row));
  }

  std::vector<RemoteIndex> senders;
  for (const Notice& item : inbox) {
    senders.push_back(item.outbox_entry);
    inbox_entries_.push_back(entry_at(item.row, column_of(item.column)));
  }
  post_ = GhostExchange(comm, count(outbox_), senders);

  for (const ElementBlock& block : space.blocks()) block_entries_.push_back(entries_of(block));
  for (const FaceBlock& block : space.face_blocks()) face_entries_.push_back(entries_of(block));

  first_row_of_rank_ = comm.all_gather(GlobalIndex{rows()});
  std::exclusive_scan(first_row_of_rank_.begin(), first_row_of_rank_.end(),
                      first_row_of_rank_.begin(), GlobalIndex{0});
}

GlobalIndex Sparsity::global_column(LocalIndex column) const {
  const RemoteIndex node =
      column < rows() ? space_->owner_of(column) : ghost_columns_[column - rows()];
  return first_row_of_rank_[node.rank] + node.index;
}

std::vector<LocalIndex> Sparsity::entries_of(const ElementBlock& block) const {
  std::vector<LocalIndex> result(flat(block.nshl * block.nshl, block.stride()));
  for (int element = 0; element < block.npro; ++element) {
    for (int a = 0; a < block.nshl; ++a) {
      for (int b = 0; b < block.nshl; ++b) {
        const Coupling coupling{block.ien(element, a), block.ien(element, b)};
        LocalIndex& entry = result[flat((a * block.nshl) + b, block.stride(), element)];
        if (goes_to_outbox(coupling)) {
          const auto place = std::ranges::lower_bound(outbox_, coupling) - outbox_.begin();
          entry = entries() + static_cast<LocalIndex>(place);
        } else {
          const bool owned = coupling.column < rows();
          entry = entry_at(coupling.row,
                           owned ? coupling.column : column_of(space_->owner_of(coupling.column)));
        }
      }
    }
  }
  return result;
}

bool Sparsity::goes_to_outbox(const Coupling& coupling) const {
  const LocalIndex owned = space_->owned_nodes();
  return coupling.row >= owned ||
         (coupling.column >= owned && space_->rotation_of(coupling.column) != nullptr);
}

LocalIndex Sparsity::column_of(const RemoteIndex& node) const {
  if (node.rank == space_->comm().rank()) return node.index;
  const auto place = std::ranges::lower_bound(ghost_columns_, node) - ghost_columns_.begin();
  return space_->owned_nodes() + static_cast<LocalIndex>(place);
}

LocalIndex Sparsity::entry_at(LocalIndex row, LocalIndex column) const {
  // Rows are short, and counting has no branch to mispredict.
  LocalIndex entry = graph_.starts[row];
  for (const LocalIndex other : graph_[row]) entry += other < column ? 1 : 0;
  return entry;
}

}  // namespace rotini
