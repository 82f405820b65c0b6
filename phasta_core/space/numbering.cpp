#include "phasta_core/space/numbering.hpp"

#include <algorithm>

namespace rotini {
namespace {

/// A rank's statement that it holds a vertex, or a periodic copy of it.
struct Claim {
  GlobalIndex key = 0;
  bool is_copy = false;
  RemoteIndex holder;
};

/// The owner of each vertex: the lowest rank that holds the vertex itself and not a copy.
/// The claims on one vertex meet on a rank that follows from its number.
std::vector<RemoteIndex> find_owners(const Communicator& comm, const Mesh& mesh,
                                     std::span<const VertexCopy> copies) {
  std::vector<Claim> own;
  for (const GlobalIndex id : mesh.vertex_ids)
    own.push_back({id, false, {comm.rank(), count(own)}});
  for (const VertexCopy& copy : copies)
    own[copy.vertex] = {copy.master, true, {comm.rank(), copy.vertex}};
  PerRank<Claim> outgoing(comm.size());
  for (const Claim& claim : own) outgoing[claim.key % comm.size()].push_back(claim);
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
  std::vector<RemoteIndex> owners(own.size());
  std::ranges::transform(own, owners.begin(), &Claim::holder);
  for (const auto& [node, owner] : joined(comm.exchange(verdicts))) owners[node] = owner;
  return owners;
}

}  // namespace

Numbering number_nodes(const Communicator& comm, const Mesh& mesh,
                       std::span<const VertexCopy> copies) {
  const LocalIndex nodes = count(mesh.points);
  const std::vector<RemoteIndex> owners = find_owners(comm, mesh, copies);
  Numbering numbering;
  for (const Cell& cell : mesh.cells) {
    std::ranges::copy(cell.corners(), std::back_inserter(numbering.cell_nodes.targets));
    numbering.cell_nodes.end_row();
  }

  std::vector<LocalIndex> order = locality_order(node_graph(numbering.cell_nodes, nodes));
  const auto ghosts = std::ranges::stable_partition(order, [&](LocalIndex node) {
    return owners[node].rank == comm.rank() && owners[node].index == node;
  });
  std::vector<LocalIndex> final_index(nodes);
  for (LocalIndex node = 0; node < nodes; ++node) final_index[order[node]] = node;

  numbering.owned = nodes - count(ghosts);
  numbering.node_of_vertex = final_index;
  for (LocalIndex& node : numbering.cell_nodes.targets) node = final_index[node];

  for (const LocalIndex ghost : ghosts) numbering.ghost_sources.push_back(owners[ghost]);
  std::vector<LocalIndex> index_at_owner(ghosts.size());
  GhostExchange(comm, nodes, numbering.ghost_sources)
      .fetch(final_index.data(), index_at_owner.data(), 1);
  for (LocalIndex ghost = 0; ghost < count(ghosts); ++ghost) {
    numbering.ghost_sources[ghost].index = index_at_owner[ghost];
  }
  return numbering;
}

}  // namespace rotini
