#include "phasta_core/remesh/migration.hpp"

#include <algorithm>
#include <numeric>

namespace rotini::remesh {
namespace {

struct SentVertex {
  GlobalIndex id = 0;
  Vec3 position;
  VertexGoal goal;
};

struct SentCurve {
  int order = 1;
  int bends = 0;
};

/// What goes to each rank. Cells and marks count vertices and cells within their own parcel.
struct Parcels {
  explicit Parcels(int ranks)
      : vertices(ranks), cells(ranks), marks(ranks), curves(ranks), bends(ranks) {}

  void exchange(const Communicator& comm) {
    vertices = comm.exchange(vertices);
    cells = comm.exchange(cells);
    marks = comm.exchange(marks);
    curves = comm.exchange(curves);
    bends = comm.exchange(bends);
  }

  PerRank<SentVertex> vertices;
  PerRank<Cell> cells;
  PerRank<SurfaceMark> marks;
  PerRank<SentCurve> curves;
  PerRank<Vec3> bends;
};

Parcels pack(const Communicator& comm, std::span<const int> rank_of_cell, const MeshInWork& work) {
  const Mesh& mesh = work.mesh;
  Parcels parcels(comm.size());
  std::vector<LocalIndex> place(mesh.cells.size());
  for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell) {
    const int rank = rank_of_cell[cell];
    if (rank == comm.rank()) continue;
    place[cell] = count(parcels.cells[rank]);
    parcels.cells[rank].push_back(mesh.cells[cell]);
    if (mesh.curves.empty()) continue;
    const Curve& curve = mesh.curves[cell];
    parcels.curves[rank].push_back({curve.order, count(curve.bends)});
    std::ranges::copy(curve.bends, std::back_inserter(parcels.bends[rank]));
  }
  for (const SurfaceMark& mark : work.marks) {
    if (const int rank = rank_of_cell[mark.cell]; rank != comm.rank())
      parcels.marks[rank].emplace_back(mark).cell = place[mark.cell];
  }
  std::vector<int> last_rank(mesh.points.size(), none);
  place.resize(mesh.points.size());
  for (int rank = 0; rank < comm.size(); ++rank) {
    for (Cell& cell : parcels.cells[rank]) {
      for (LocalIndex& vertex : cell.corners()) {
        if (std::exchange(last_rank[vertex], rank) != rank) {
          place[vertex] = count(parcels.vertices[rank]);
          parcels.vertices[rank].push_back(
              {mesh.vertex_ids[vertex], mesh.points[vertex], work.goals[vertex]});
        }
        vertex = place[vertex];
      }
    }
  }
  return parcels;
}

/// Adds the vertices that the mesh lacks, and returns the place of each one that came.
std::vector<LocalIndex> unpack_vertices(const std::vector<SentVertex>& came, MeshInWork& work) {
  Mesh& mesh = work.mesh;
  const LocalIndex own = count(mesh.points);
  std::vector<std::pair<GlobalIndex, LocalIndex>> by_id;
  for (const GlobalIndex id : mesh.vertex_ids) by_id.emplace_back(id, count(by_id));
  for (const SentVertex& vertex : came) by_id.emplace_back(vertex.id, count(by_id));
  std::ranges::sort(by_id);
  std::vector<LocalIndex> places(came.size());
  LocalIndex place = 0;
  for (GlobalIndex last = none; const auto& [id, index] : by_id) {
    const bool is_first = std::exchange(last, id) != id;
    if (index < own) {
      place = index;
      continue;
    }
    const SentVertex& vertex = came[index - own];
    if (is_first) {
      place = count(mesh.points);
      mesh.points.push_back(vertex.position);
      mesh.vertex_ids.push_back(id);
      work.goals.push_back(vertex.goal);
    }
    work.goals[place].is_pending |= vertex.goal.is_pending;
    places[index - own] = place;
  }
  return places;
}

void unpack(const Parcels& parcels, MeshInWork& work) {
  Mesh& mesh = work.mesh;
  const std::vector<SentVertex> came = joined(parcels.vertices);
  if (came.empty()) return;
  const std::vector<LocalIndex> places = unpack_vertices(came, work);
  for (int rank = 0, first_vertex = 0; rank < count(parcels.cells); ++rank) {
    for (const SurfaceMark& mark : parcels.marks[rank])
      work.marks.emplace_back(mark).cell += count(mesh.cells);
    if (!parcels.curves[rank].empty()) mesh.curves.resize(mesh.cells.size());
    for (auto next = parcels.bends[rank].begin();
         const auto& [order, bends] : parcels.curves[rank]) {
      mesh.curves.push_back({order, {next, next + bends}});
      next += bends;
    }
    for (const Cell& cell : parcels.cells[rank]) {
      for (LocalIndex& vertex : mesh.cells.emplace_back(cell).corners())
        vertex = places[first_vertex + vertex];
    }
    first_vertex += count(parcels.vertices[rank]);
  }
  if (!mesh.curves.empty()) mesh.curves.resize(mesh.cells.size());
}

}  // namespace

void remove_cells(const std::vector<bool>& is_removed, MeshInWork& work) {
  Mesh& mesh = work.mesh;
  std::vector<LocalIndex> place(mesh.cells.size());
  std::vector<bool> is_used(mesh.points.size());
  LocalIndex kept = 0;
  for (LocalIndex cell = 0; cell < count(place); ++cell) {
    if (is_removed[cell]) continue;
    for (const LocalIndex vertex : mesh.cells[cell].corners()) is_used[vertex] = true;
    mesh.cells[kept] = mesh.cells[cell];
    if (!mesh.curves.empty()) std::swap(mesh.curves[kept], mesh.curves[cell]);
    place[cell] = kept++;
  }
  mesh.cells.resize(kept);
  if (!mesh.curves.empty()) mesh.curves.resize(kept);
  std::erase_if(work.marks, [&](const SurfaceMark& mark) { return is_removed[mark.cell]; });
  for (SurfaceMark& mark : work.marks) mark.cell = place[mark.cell];

  kept = 0;
  for (LocalIndex vertex = 0; vertex < count(is_used); ++vertex) {
    if (is_used[vertex]) work.goals[kept++] = work.goals[vertex];
  }
  work.goals.resize(kept);
  drop_unused_points(mesh);
}

void migrate(const Communicator& comm, std::span<const int> rank_of_cell, MeshInWork& work) {
  Parcels parcels = pack(comm, rank_of_cell, work);
  std::vector<bool> leaves;
  for (const int rank : rank_of_cell) leaves.push_back(rank != comm.rank());
  remove_cells(leaves, work);
  parcels.exchange(comm);
  unpack(parcels, work);
}

}  // namespace rotini::remesh
