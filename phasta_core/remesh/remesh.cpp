#include "phasta_core/remesh/remesh.hpp"

#include <algorithm>
#include <numeric>

#include "phasta_core/mesh/neighbours.hpp"
#include "phasta_core/mesh/partition.hpp"
#include "phasta_core/mesh/repartition.hpp"
#include "phasta_core/mesh/shared_vertices.hpp"
#include "phasta_core/remesh/local_remesh.hpp"

namespace rotini::remesh {
namespace {

constexpr int no_claim = INT32_MAX;

/// Shares out the work of remeshing, if it is uneven: the cells that are there, and those to come.
void balance_for_remeshing(const Communicator& comm, MeshInWork& work) {
  const Mesh& mesh = work.mesh;
  std::vector<double> densities;
  for (const VertexGoal& goal : work.goals)
    densities.push_back(std::sqrt(goal.metric.determinant(mesh.dimension)));
  std::vector<double> loads;
  for (const Cell& cell : mesh.cells) {
    double density = 0;
    for (const LocalIndex vertex : cell.corners())
      density += densities[vertex] / count(cell.corners());
    const double to_come = is_simplex(cell.shape) ? density * simplex_volume(mesh, cell) : 0;
    loads.push_back(0.5 + (to_come / unit_volume(mesh.dimension)));
  }
  const double own = std::reduce(loads.begin(), loads.end());
  if (comm.max(own) > 1.15 * comm.sum(own) / comm.size())
    migrate(comm, repartition(comm, mesh, loads), work);
}

void balance_for_solving(const Communicator& comm, MeshInWork& work) {
  std::vector<double> loads;
  for (const Cell& cell : work.mesh.cells) loads.push_back(relative_cost(cell.shape));
  if (comm.size() > 1) migrate(comm, repartition(comm, work.mesh, loads), work);
}

/// For each simplex within some layers of the vertices that have a claim, the least of those.
std::vector<int> spread_claims(const Mesh& mesh, std::vector<int> of_vertex) {
  constexpr int layers = 2;
  std::vector<int> of_cell(mesh.cells.size(), no_claim);
  for (int layer = 0; layer < layers; ++layer) {
    std::vector<int> next = of_vertex;
    for (LocalIndex cell = 0; cell < count(of_cell); ++cell) {
      if (!is_simplex(mesh.cells[cell].shape) || of_cell[cell] != no_claim) continue;
      const std::span<const LocalIndex> corners = mesh.cells[cell].corners();
      for (const LocalIndex vertex : corners)
        of_cell[cell] = std::min(of_cell[cell], of_vertex[vertex]);
      if (of_cell[cell] == no_claim) continue;
      for (const LocalIndex vertex : corners) next[vertex] = std::min(next[vertex], of_cell[cell]);
    }
    of_vertex = std::move(next);
  }
  return of_cell;
}

/// The owner of each pending vertex claims the cells round it.
std::vector<int> claims_on_cells(const SharedVertices& shared, const MeshInWork& work) {
  std::vector<int> claims(work.goals.size(), no_claim);
  for (LocalIndex vertex = 0; vertex < count(claims); ++vertex) {
    if (work.goals[vertex].is_pending) claims[vertex] = shared.owner_of(vertex);
  }
  shared.combine(claims, [](int a, int b) { return std::min(a, b); });
  return spread_claims(work.mesh, std::move(claims));
}

/// Adapts the cells round the pending vertices, and numbers the new vertices from `next_id` on.
void adapt_pending(const SharedVertices& shared, const Boundaries& boundaries, GlobalIndex& next_id,
                   MeshInWork& work) {
  Licence licence{.is_shared = std::vector<bool>(work.goals.size()),
                  .frozen_patches = boundaries.frozen_patches};
  for (const LocalIndex vertex : shared.vertices()) licence.is_shared[vertex] = true;
  for (const int claim : claims_on_cells(shared, work))
    licence.is_open.push_back(claim != no_claim);
  remesh_locally(*boundaries.surface, licence, work);

  const GlobalIndex added = std::ranges::count(work.mesh.vertex_ids, none);
  GlobalIndex own = next_id + shared.comm().sum_before(added);
  for (GlobalIndex& id : work.mesh.vertex_ids) id = id == none ? own++ : id;
  next_id += shared.comm().sum(added);
}

/// Numbers the vertices without gaps, rank by rank.
void close_gaps(const Communicator& comm, Mesh& mesh) {
  const SharedVertices shared(comm, mesh);
  GlobalIndex owned = 0;
  for (LocalIndex vertex = 0; vertex < count(mesh.points); ++vertex) {
    if (shared.owner_of(vertex) == comm.rank()) mesh.vertex_ids[vertex] = owned++;
  }
  const GlobalIndex first = comm.sum_before(owned);
  for (GlobalIndex& id : mesh.vertex_ids) id += first;
  shared.copy_from_owners(mesh.vertex_ids);
}

/// The mesh as a checkpoint would give it back, so that a restart repeats a run bit for bit.
FittedMesh completed(MeshInWork work, const SourceSurface& surface) {
  sort_vertices(work.mesh);
  list_faces(surface, work);
  work.mesh.cells.shrink_to_fit();
  return {std::move(work.mesh), std::move(work.marks)};
}

}  // namespace

FittedMesh adapt_mesh(const Communicator& comm, FittedMesh old, std::span<const Metric> metrics,
                      const Boundaries& boundaries) {
  GlobalIndex next_id = count_vertices(comm, old.mesh);
  MeshInWork work{std::move(old)};
  for (const Metric& metric : metrics) work.goals.push_back({metric});
  if (comm.size() > 1) balance_for_remeshing(comm, work);
  constexpr int most_rounds = 6;
  for (int round = 0; round < (comm.size() > 1 ? most_rounds : 1); ++round) {
    if (round > 0) {
      std::vector<int> ranks = claims_on_cells(SharedVertices(comm, work.mesh), work);
      if (!comm.any(std::ranges::count(ranks, no_claim) < count(ranks))) break;
      std::ranges::replace(ranks, no_claim, comm.rank());
      migrate(comm, ranks, work);
    }
    adapt_pending(SharedVertices(comm, work.mesh), boundaries, next_id, work);
  }
  balance_for_solving(comm, work);
  close_gaps(comm, work.mesh);
  return completed(std::move(work), *boundaries.surface);
}

FittedMesh rebalanced(const Communicator& comm, FittedMesh fitted, const SourceSurface& surface) {
  MeshInWork work{std::move(fitted)};
  work.goals.resize(work.mesh.points.size());
  balance_for_solving(comm, work);
  if (comm.any(!work.mesh.curves.empty())) work.mesh.curves.resize(work.mesh.cells.size());
  return completed(std::move(work), surface);
}

GlobalIndex count_kept_vertices(const Communicator& comm, const Mesh& mesh) {
  std::vector<int> simplices(mesh.points.size());
  for (const Cell& cell : mesh.cells) {
    for (const LocalIndex vertex : cell.corners())
      simplices[vertex] += is_simplex(cell.shape) ? 1 : 0;
  }
  const SharedVertices shared(comm, mesh);
  shared.sum(simplices);
  GlobalIndex kept = 0;
  for (LocalIndex vertex = 0; vertex < count(simplices); ++vertex)
    kept += simplices[vertex] == 0 && shared.owner_of(vertex) == comm.rank() ? 1 : 0;
  return comm.sum(kept);
}

std::optional<std::string> fault_of(const Communicator& comm, const Mesh& mesh) {
  // Each side has exactly one neighbour, or else is on the boundary.
  std::vector<unsigned> covered(mesh.cells.size());
  bool is_covered_twice = false;
  const auto cover = [&](const CellSide& side) {
    is_covered_twice |= (covered[side.cell] >> side.side & 1U) != 0;
    covered[side.cell] |= 1U << side.side;
  };
  for (const BoundaryFace& face : mesh.boundary) cover(face);
  for_each_neighbour(comm, mesh, [&](const CellSide& side, const NeighbourCell&) { cover(side); });
  bool has_gap = false;
  bool is_inverted = false;
  for (LocalIndex index = 0; const Cell& cell : mesh.cells) {
    has_gap |= covered[index++] + 1 != 1U << reference_cell(cell.shape).sides.size();
    is_inverted |= is_simplex(cell.shape) && !(simplex_volume(mesh, cell) > 0);
  }
  if (comm.any(has_gap || is_covered_twice)) return "its cells do not conform";
  if (comm.any(is_inverted)) return "a cell is inside out";
  return std::nullopt;
}

}  // namespace rotini::remesh
