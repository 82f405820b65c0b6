#include "phasta_core/mesh/shared_vertices.hpp"

#include "phasta_core/parallel/ghost_exchange.hpp"
#include "phasta_core/space/graph.hpp"

namespace rotini {

SharedVertices::SharedVertices(const Communicator& comm, const Mesh& mesh)
    : comm_(comm), with_rank_(comm.size()), owners_(mesh.points.size(), comm.rank()) {
  if (comm.size() == 1) return;
  // The holders of a vertex meet on a rank that follows from its number.
  struct Holder {
    GlobalIndex id = 0;
    RemoteIndex place;
  };
  PerRank<Holder> outgoing(comm.size());
  for (LocalIndex vertex = 0; const GlobalIndex id : mesh.vertex_ids)
    outgoing[id % comm.size()].push_back({id, {comm.rank(), vertex++}});
  std::vector<Holder> met = joined(comm.exchange(outgoing));
  std::ranges::sort(met, {}, &Holder::id);

  // Each answer has the other holder's rank, and the vertex on the rank that gets it.
  PerRank<Holder> answers(comm.size());
  for (int first = 0; first < count(met); ++first) {
    const auto [id, own] = met[first];
    for (int k = first + 1; k < count(met) && met[k].id == id; ++k) {
      answers[own.rank].push_back({id, {met[k].place.rank, own.index}});
      answers[met[k].place.rank].push_back({id, {own.rank, met[k].place.index}});
    }
  }
  std::vector<Holder> others = joined(comm.exchange(answers));
  std::ranges::sort(others, {}, &Holder::id);
  for (const auto& [id, other] : others) {
    with_rank_[other.rank].push_back(other.index);
    with_rank_[comm.rank()].push_back(other.index);
    owners_[other.index] = std::min(owners_[other.index], other.rank);
  }
  sort_unique(with_rank_[comm.rank()]);
}

}  // namespace rotini
