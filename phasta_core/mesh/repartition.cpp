#include "phasta_core/mesh/repartition.hpp"

#include <algorithm>
#include <numeric>

#include "phasta_core/mesh/graph_cut.hpp"
#include "phasta_core/mesh/neighbours.hpp"

namespace rotini {
namespace {

/// For each side of this rank's cells, the cell beyond it and the cost of a cut there.
class CellLinks {
 public:
  struct Link {
    RemoteIndex beyond{.rank = -1};
    int cost = 0;
  };

  /// Collective.
  CellLinks(const Communicator& comm, const Mesh& mesh) : starts_{0} {
    std::vector<Vec3> centres;
    for (const Cell& cell : mesh.cells) {
      starts_.push_back(starts_.back() + count(reference_cell(cell.shape).sides));
      centres.push_back(centre_of(mesh, cell));
    }
    links_.resize(starts_.back());
    for_each_neighbour(comm, mesh, [&](const CellSide& side, const NeighbourCell& other) {
      const Cell& cell = mesh.cells[side.cell];
      const std::vector<int>& corners = reference_cell(cell.shape).sides[side.side];
      const Vec3& centre =
          other.cell.rank == comm.rank() ? centres[other.cell.index] : other.centre;
      links_[starts_[side.cell] + side.side] = {
          other.cell, cost_of_cut(mesh.points[cell.vertices[corners[1]]] -
                                      mesh.points[cell.vertices[corners[0]]],
                                  centre - centres[side.cell])};
    });
  }

  [[nodiscard]] std::span<const Link> operator[](LocalIndex cell) const {
    return {links_.data() + starts_[cell], links_.data() + starts_[cell + 1]};
  }

 private:
  std::vector<LocalIndex> starts_;
  std::vector<Link> links_;
};

/// Grows each cluster from its first cell, by the cell that is tied to it most strongly, until it
/// has `most_work`. Returns the cluster of each cell, numbered from 0.
std::vector<LocalIndex> grow_clusters(const CellLinks& links, int rank,
                                      std::span<const double> work, double most_work) {
  constexpr LocalIndex unassigned = -1;
  std::vector<LocalIndex> clusters(work.size(), unassigned);
  std::vector<int> ties(work.size());
  std::vector<LocalIndex> front;
  for (LocalIndex seed = 0, cluster = 0; seed < count(work); ++seed) {
    if (clusters[seed] != unassigned) continue;
    front = {seed};
    for (double sum = 0; sum < most_work && !front.empty();) {
      const auto next = std::ranges::max_element(front, {}, [&](LocalIndex c) { return ties[c]; });
      const LocalIndex cell = *next;
      front.erase(next);
      clusters[cell] = cluster;
      sum += work[cell];
      for (const auto& [beyond, cost] : links[cell]) {
        if (beyond.rank != rank || clusters[beyond.index] != unassigned) continue;
        if (ties[beyond.index] == 0) front.push_back(beyond.index);
        ties[beyond.index] += cost;
      }
    }
    for (const LocalIndex cell : front) ties[cell] = 0;
    ++cluster;
  }
  return clusters;
}

/// Adds up the links that join the same pair.
void merge_links(std::vector<CutLink>& links) {
  std::ranges::sort(links, {},
                    [](const CutLink& link) { return std::pair(link.first, link.second); });
  std::vector<CutLink> merged;
  for (const CutLink& link : links) {
    if (merged.empty() || merged.back().first != link.first ||
        merged.back().second != link.second) {
      merged.push_back(link);
    } else {
      merged.back().cost += link.cost;
    }
  }
  links = std::move(merged);
}

/// Each pair is listed by the rank of its lower cluster. Collective.
std::vector<CutLink> links_between_clusters(const Communicator& comm, const CellLinks& links,
                                            std::span<const LocalIndex> clusters) {
  std::vector<CutLink> found;
  PerRank<CutLink> outgoing(
      comm.size());  // with the cell of the lower rank in place of its cluster
  for (LocalIndex cell = 0; cell < count(clusters); ++cell) {
    for (const auto& [beyond, cost] : links[cell]) {
      if (beyond.rank == comm.rank() && clusters[cell] < clusters[beyond.index])
        found.push_back({clusters[cell], clusters[beyond.index], cost});
      if (beyond.rank >= 0 && beyond.rank < comm.rank())
        outgoing[beyond.rank].push_back({beyond.index, clusters[cell], cost});
    }
  }
  for (const auto& [cell, other, cost] : joined(comm.exchange(outgoing)))
    found.push_back({clusters[cell], other, cost});
  merge_links(found);
  return found;
}

}  // namespace

std::vector<int> repartition(const Communicator& comm, const Mesh& mesh,
                             std::span<const double> work_of_cell) {
  const double wanted_clusters = std::max(30000, 3000 * comm.size());
  const double work_a_cluster =
      comm.sum(std::reduce(work_of_cell.begin(), work_of_cell.end())) / wanted_clusters;
  const CellLinks links(comm, mesh);
  std::vector<LocalIndex> clusters =
      grow_clusters(links, comm.rank(), work_of_cell, work_a_cluster);

  const LocalIndex own = clusters.empty() ? 0 : std::ranges::max(clusters) + 1;
  const auto first = static_cast<LocalIndex>(comm.sum_before(own));
  std::vector<std::array<double, 2>> sums(own);  // of the fluid, and of the solids
  for (LocalIndex cell = 0; cell < count(clusters); ++cell) {
    sums[clusters[cell]][mesh.region_of(cell).is_solid ? 1 : 0] += work_of_cell[cell];
    clusters[cell] += first;
  }
  const auto in_units = [&](double work) {
    constexpr double units_a_cluster = 32;
    return static_cast<int>(std::ceil(units_a_cluster * work / work_a_cluster));
  };
  std::vector<Workload> work;
  for (const auto& [fluid, solid] : sums) work.push_back({in_units(fluid), in_units(solid)});

  const PerRank<Workload> all = comm.gather(std::move(work));
  std::vector<CutLink> graph = joined(comm.gather(links_between_clusters(comm, links, clusters)));
  PerRank<int> answers;
  if (comm.is_root()) {
    const std::vector<int> parts = cut_graph(joined(all), std::move(graph), comm.size());
    for (auto next = parts.begin(); const std::vector<Workload>& of_rank : all) {
      answers.emplace_back(next, next + count(of_rank));
      next += count(of_rank);
    }
  }
  const std::vector<int> part_of_cluster = comm.scatter(std::move(answers));
  for (LocalIndex& cluster : clusters) cluster = part_of_cluster[cluster - first];
  return clusters;
}

}  // namespace rotini
