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

bool goes_to_outbox(const Space& space, const Sparsity::Coupling& coupling) {
  const LocalIndex owned = space.owned_nodes();
  return coupling.row >= owned ||
         (coupling.column >= owned && space.rotation_of(coupling.column) != nullptr);
}

/// For each pair of an element's functions, as [a][b], the one whose column it adds to.
std::vector<int> columns_of_pairs(const ElementBlock& block, Sparsity::Pairs pairs) {
  std::vector<int> columns;
  for (int k = 0; k < block.nshl * block.nshl; ++k)
    columns.push_back(pairs == Sparsity::Pairs::all ? k % block.nshl : k / block.nshl);
  if (pairs == Sparsity::Pairs::all) return columns;
  for (const std::vector<int>& ends : reference_cell(block.shape).edges) {
    columns[flat(ends[0], block.nshl, ends[1])] = ends[1];
    columns[flat(ends[1], block.nshl, ends[0])] = ends[0];
  }
  return columns;
}

Graph edge_graph(std::span<const ElementBlock> blocks, LocalIndex nodes) {
  Graph edge_nodes;
  for (const ElementBlock& block : blocks) {
    for (int element = 0; element < block.npro; ++element) {
      for (const std::vector<int>& ends : reference_cell(block.shape).edges) {
        for (const int end : ends) edge_nodes.targets.push_back(block.ien(element, end));
        edge_nodes.end_row();
      }
    }
  }
  return node_graph(edge_nodes, nodes);
}

}  // namespace

/// Those of this rank's elements, and those that other ranks' elements add to its rows.
struct Sparsity::Couplings {
  /// Collective.
  Couplings(const Space& space, std::span<const ElementBlock> blocks, Pairs its_pairs)
      : pairs(its_pairs),
        neighbours(pairs == Pairs::all ? node_graph(blocks, space.nodes())
                                       : edge_graph(blocks, space.nodes())) {
    const Communicator& comm = space.comm();
    PerRank<Notice> outgoing(comm.size());
    for (LocalIndex row = 0; row < space.nodes(); ++row) {
      for (const LocalIndex column : neighbours[row]) {
        if (!goes_to_outbox(space, {row, column})) continue;
        const RemoteIndex owner = space.owner_of(row);
        outgoing[owner.rank].push_back(
            {owner.index, space.owner_of(column), {comm.rank(), count(outbox)}});
        outbox.push_back({row, column});
      }
    }
    inbox = joined(comm.exchange(outgoing));
    std::ranges::stable_sort(inbox, {}, &Notice::row);

    for (LocalIndex ghost = space.owned_nodes(); ghost < space.nodes(); ++ghost) {
      columns.push_back(space.owner_of(ghost));
    }
    for (const Notice& notice : inbox) columns.push_back(notice.column);
  }

  Pairs pairs;
  Graph neighbours;
  std::vector<Coupling> outbox;
  std::vector<Notice> inbox;
  std::vector<RemoteIndex> columns;  ///< all that may be another rank's
};

Sparsity::Sparsity(const Space& space, std::span<const ElementBlock> blocks,
                   std::span<const FaceBlock> face_blocks, Pairs pairs)
    : Sparsity(space, blocks, face_blocks, Couplings(space, blocks, pairs)) {}

Sparsity::Sparsity(const Space& space, std::span<const ElementBlock> blocks,
                   std::span<const FaceBlock> face_blocks, Couplings couplings)
    : RowPattern(space.comm(), space.owned_nodes(), std::move(couplings.columns)),
      space_(&space),
      blocks_(blocks),
      face_blocks_(face_blocks),
      pairs_(couplings.pairs),
      outbox_(std::move(couplings.outbox)) {
  const std::vector<Notice>& inbox = couplings.inbox;
  auto notice = inbox.begin();
  Graph own;
  own.targets.reserve(couplings.neighbours.starts[rows()] + inbox.size());
  for (LocalIndex row = 0; row < rows(); ++row) {
    for (const LocalIndex node : couplings.neighbours[row]) {
      own.targets.push_back(node < rows() ? node : column_of(space.owner_of(node)));
    }
    for (; notice != inbox.end() && notice->row == row; ++notice) {
      own.targets.push_back(column_of(notice->column));
    }
    sort_unique(own.targets, own.starts.back());
    own.end_row();
  }
  set_graph(std::move(own));

  std::vector<RemoteIndex> senders;
  for (const Notice& item : inbox) {
    senders.push_back(item.outbox_entry);
    inbox_entries_.push_back(entry_at(item.row, column_of(item.column)));
  }
  post_ = GhostExchange(comm(), count(outbox_), senders);

  block_places_ = places_of(blocks);
  face_places_ = places_of(face_blocks);
}

std::vector<Vec3> Sparsity::column_positions() const {
  const int dimension = space_->dimension();
  std::vector<double> table(flat(columns(), dimension));
  std::copy_n(space_->coordinates().begin(), flat(rows(), dimension), table.begin());
  fetch_columns(std::span(table), dimension);
  std::vector<Vec3> positions(columns());
  for (LocalIndex column = 0; column < columns(); ++column)
    positions[column] = load_vector(table, column, dimension, dimension);
  return positions;
}

LocalIndex Sparsity::entry_of(const Coupling& coupling) const {
  if (goes_to_outbox(*space_, coupling)) {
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
    const std::vector<int> partners = columns_of_pairs(block, pairs_);
    Places& places = all.emplace_back();
    places.in_row.resize(flat(block.nshl * block.nshl, stride));
    earlier_use.resize(nodes.size());
    for (int use = 0; use < count(nodes); ++use) {
      earlier_use[use] = std::exchange(last_use[nodes[use]], use);
    }
    for (const LocalIndex row : nodes) {
      int use = std::exchange(last_use[row], -1);
      if (use >= 0 && row < owned) {
        places.rows = std::max(places.rows, row + 1);
        for (LocalIndex entry = graph().starts[row]; entry < own_end(row); ++entry) {
          entry_in_column[graph().targets[entry]] = entry;
        }
      }
      for (; use >= 0; use = earlier_use[use]) {
        const int a = use / stride;
        const int element = use % stride;
        for (int b = 0; b < block.nshl; ++b) {
          const LocalIndex column = nodes[flat(partners[flat(a, block.nshl, b)], stride, element)];
          const LocalIndex entry =
              row < owned && column < owned ? entry_in_column[column] : entry_of({row, column});
          const int position = (((a * block.nshl) + b) * stride) + element;
          const LocalIndex place = entry - graph().starts[std::min(row, owned)];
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
      starts[element] = graph().starts[std::min(block.ien(element, a), rows())];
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

}  // namespace rotini
