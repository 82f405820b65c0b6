#include "phasta_core/space/numbering.hpp"

#include <algorithm>
#include <map>

namespace rotini {
namespace {

/// Names a node in the same way on every rank.
struct NodeKey {
  std::array<GlobalIndex, 3> vertices{-1, -1, -1};  ///< the entity's lowest, in rising order
  int mode = 0;

  auto operator<=>(const NodeKey&) const = default;
};

/// A rank's statement that it holds a node which others may hold too.
struct Claim {
  NodeKey key;
  bool is_copy = false;
  RemoteIndex holder;
};

/// The nodes in the order in which the cells meet them, with the vertices first.
struct DraftNodes {
  Graph cell_nodes;
  std::vector<Claim> claims;
  LocalIndex size = 0;
};

DraftNodes draft_nodes(const Mesh& mesh, const ModeCounts& modes, int rank) {
  DraftNodes draft;
  for (const GlobalIndex id : mesh.vertex_ids) {
    draft.claims.push_back({.key = {{id, -1, -1}}, .holder = {rank, draft.size++}});
  }
  std::map<NodeKey, LocalIndex> shared_nodes;
  std::vector<LocalIndex>& nodes = draft.cell_nodes.targets;
  for (const Cell& cell : mesh.cells) {
    const auto add_entity = [&](const std::vector<int>& corners, int mode_count) {
      for (int mode = 0; mode < mode_count; ++mode) {
        std::vector<GlobalIndex> ids;
        for (const int corner : corners) ids.push_back(mesh.vertex_ids[cell.vertices[corner]]);
        std::ranges::sort(ids);
        const NodeKey key{{ids[0], ids[1], ids.size() > 2 ? ids[2] : -1}, mode};
        const auto [entry, is_new] = shared_nodes.try_emplace(key, draft.size);
        if (is_new) draft.claims.push_back({.key = key, .holder = {rank, draft.size++}});
        nodes.push_back(entry->second);
      }
    };
    const ReferenceCell& reference = reference_cell(cell.shape);
    nodes.insert(nodes.end(), cell.corners().begin(), cell.corners().end());
    if (modes.edge > 0) {
      for (const std::vector<int>& edge : reference.edges) add_entity(edge, modes.edge);
    }
    for (const std::vector<int>& side : reference.sides) {
      const int mode_count = side.size() == 3 ? modes.triangular_face : modes.quadrilateral_face;
      if (side.size() > 2 && mode_count > 0) add_entity(side, mode_count);
    }
    for (int mode = 0; mode < modes.interior[static_cast<int>(cell.shape)]; ++mode) {
      nodes.push_back(draft.size++);
    }
    draft.cell_nodes.end_row();
  }
  return draft;
}

/// The owner of each draft node: the lowest rank that holds the node itself and not a copy.
/// The claims on one node meet on a rank that follows from its key.
std::vector<RemoteIndex> find_owners(const Communicator& comm, const DraftNodes& draft) {
  PerRank<Claim> outgoing(comm.size());
  for (const Claim& claim : draft.claims) {
    outgoing[claim.key.vertices[0] % comm.size()].push_back(claim);
  }
  std::vector<Claim> claims = joined(comm.exchange(outgoing));
  std::ranges::sort(claims, {}, [](const Claim& claim) {
    return std::tie(claim.key, claim.is_copy, claim.holder.rank);
  });

  struct Verdict {
    LocalIndex node = 0;
    RemoteIndex owner;
  };
  PerRank<Verdict> verdicts(comm.size());
  const Claim* winner = nullptr;
  for (const Claim& claim : claims) {
    if (winner == nullptr || winner->key != claim.key) {
      winner = &claim;
      require(!claim.is_copy, "a periodic copy has no master");
    } else {
      verdicts[claim.holder.rank].push_back({claim.holder.index, winner->holder});
    }
  }
  std::vector<RemoteIndex> owners(draft.size);
  for (LocalIndex node = 0; node < draft.size; ++node) owners[node] = {comm.rank(), node};
  for (const auto& [node, owner] : joined(comm.exchange(verdicts))) owners[node] = owner;
  return owners;
}

}  // namespace

Numbering number_nodes(const Communicator& comm, const Mesh& mesh, const ModeCounts& modes,
                       std::span<const VertexCopy> copies) {
  DraftNodes draft = draft_nodes(mesh, modes, comm.rank());
  require(copies.empty() || count(draft.claims) == count(mesh.points),
          "periodicity identifies vertex modes only");
  for (const VertexCopy& copy : copies) {
    draft.claims[copy.vertex].key.vertices[0] = copy.master;
    draft.claims[copy.vertex].is_copy = true;
  }
  const std::vector<RemoteIndex> owners = find_owners(comm, draft);

  std::vector<LocalIndex> order = locality_order(node_graph(draft.cell_nodes, draft.size));
  const auto ghosts = std::ranges::stable_partition(order, [&](LocalIndex node) {
    return owners[node].rank == comm.rank() && owners[node].index == node;
  });
  std::vector<LocalIndex> final_index(draft.size);
  for (LocalIndex node = 0; node < draft.size; ++node) final_index[order[node]] = node;

  Numbering numbering;
  numbering.owned = draft.size - count(ghosts);
  numbering.node_of_vertex.assign(final_index.begin(), final_index.begin() + count(mesh.points));

  numbering.cell_nodes = std::move(draft.cell_nodes);
  for (LocalIndex& node : numbering.cell_nodes.targets) node = final_index[node];

  for (const LocalIndex ghost : ghosts) numbering.ghost_sources.push_back(owners[ghost]);
  std::vector<LocalIndex> index_at_owner(ghosts.size());
  GhostExchange(comm, draft.size, numbering.ghost_sources)
      .fetch(final_index.data(), index_at_owner.data(), 1);
  for (LocalIndex ghost = 0; ghost < count(ghosts); ++ghost) {
    numbering.ghost_sources[ghost].index = index_at_owner[ghost];
  }
  return numbering;
}

}  // namespace rotini
