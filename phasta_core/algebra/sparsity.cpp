#include "phasta_core/algebra/sparsity.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "phasta_core/space/blocking.hpp"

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
  if (!std::is_sorted(first, values.end())) std::sort(first, values.end());
  values.erase(std::unique(first, values.end()), values.end());
}

}  // namespace

Sparsity::Sparsity(const Space& space, std::span<const ElementBlock> blocks,
                   std::span<const FaceBlock> face_blocks)
    : space_(&space), blocks_(blocks), face_blocks_(face_blocks) {
  const Communicator& comm = space.comm();
  const Graph neighbours = node_graph(blocks, space.nodes());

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
  graph_.targets.reserve(neighbours.starts[space.owned_nodes()] + inbox.size());
  for (LocalIndex row = 0; row < space.owned_nodes(); ++row) {
    for (const LocalIndex node : neighbours[row]) {
      graph_.targets.push_back(node < space.owned_nodes() ? node : column_of(space.owner_of(node)));
    }
    for (; notice != inbox.end() && notice->row == row; ++notice) {
      graph_.targets.push_back(column_of(notice->column));
    }
    sort_unique(graph_.targets, graph_.starts.back());
    graph_.end_row();
    diagonals_.push_back(entry_at(row, row));
    own_ends_.push_back(entry_at(row, space.owned_nodes()));
    if (own_ends_.back() < entries()) outer_rows_.push_back(row);
  }

  std::vector<RemoteIndex> senders;
  for (const Notice& item : inbox) {
    senders.push_back(item.outbox_entry);
    inbox_entries_.push_back(entry_at(item.row, column_of(item.column)));
  }
  post_ = GhostExchange(comm, count(outbox_), senders);

  block_places_ = places_of(blocks);
  face_places_ = places_of(face_blocks);

  first_row_of_rank_ = comm.all_gather(GlobalIndex{rows()});
  std::exclusive_scan(first_row_of_rank_.begin(), first_row_of_rank_.end(),
                      first_row_of_rank_.begin(), GlobalIndex{0});
}

GlobalIndex Sparsity::global_column(LocalIndex column) const {
  const RemoteIndex node = node_of(column);
  return first_row_of_rank_[node.rank] + node.index;
}

LocalIndex Sparsity::entry_of(const Coupling& coupling) const {
  if (goes_to_outbox(coupling)) {
    const auto place = std::ranges::lower_bound(outbox_, coupling) - outbox_.begin();
    return entries() + static_cast<LocalIndex>(place);
  }
  return entry_at(coupling.row, column_of(space_->owner_of(coupling.column)));
}

template <typename Block>
std::vector<Sparsity::Places> Sparsity::places_of(std::span<const Block> blocks) const {
  const LocalIndex owned = rows();
  std::vector<Places> all;
  std::vector<LocalIndex> entry_in_column(columns());
  // A block's uses of one node are chained, so that its row is looked up once for them all.
  std::vector<int> last_use(space_->nodes(), -1);
  std::vector<int> earlier_use;
  for (const ElementBlock& block : blocks) {
    const int stride = block.stride();
    const std::vector<LocalIndex>& nodes = block.connectivity;
    Places& places = all.emplace_back();
    places.in_row.resize(flat(block.nshl * block.nshl, stride));
    earlier_use.resize(nodes.size());
    for (int use = 0; use < count(nodes); ++use) {
      earlier_use[use] = std::exchange(last_use[nodes[use]], use);
    }
    for (const LocalIndex row : nodes) {
      int use = std::exchange(last_use[row], -1);
      if (use >= 0 && row < owned) {
        for (LocalIndex entry = graph_.starts[row]; entry < own_ends_[row]; ++entry) {
          entry_in_column[graph_.targets[entry]] = entry;
        }
      }
      for (; use >= 0; use = earlier_use[use]) {
        const int a = use / stride;
        const int element = use % stride;
        for (int b = 0; b < block.nshl; ++b) {
          const LocalIndex column = nodes[flat(b, stride, element)];
          const LocalIndex entry =
              row < owned && column < owned ? entry_in_column[column] : entry_of({row, column});
          const int position = (((a * block.nshl) + b) * stride) + element;
          const LocalIndex place = entry - graph_.starts[std::min(row, owned)];
          places.in_row[position] = static_cast<std::uint8_t>(place);
          if (place > UINT8_MAX) places.others.emplace_back(position, entry);
        }
      }
    }
  }
  return all;
}

const LocalIndex* Sparsity::entries_of(const ElementBlock& block, const Places& places) const {
  current_entries_.resize(places.in_row.size());
  const int stride = block.stride();
  std::array<LocalIndex, ElementBlock::max_elements> starts{};
  for (int a = 0; a < block.nshl; ++a) {
    for (int element = 0; element < stride; ++element) {
      starts[element] = graph_.starts[std::min(block.ien(element, a), rows())];
    }
    for (int b = 0; b < block.nshl; ++b) {
      const std::size_t first = flat((a * block.nshl) + b, stride);
      std::transform(starts.begin(), starts.begin() + stride, &places.in_row[first],
                     &current_entries_[first], std::plus<LocalIndex>());
    }
  }
  for (const auto& [position, entry] : places.others) current_entries_[position] = entry;
  return current_entries_.data();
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
