#include "phasta_core/mesh/partition.hpp"

#include <metis.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "phasta_core/mesh/faces.hpp"

namespace rotini {
namespace {

struct DualGraph {
  std::vector<idx_t> starts;
  std::vector<idx_t> neighbours;
};

DualGraph dual_graph(const Mesh& mesh) {
  std::vector<std::array<LocalIndex, 2>> links;
  DualGraph graph{std::vector<idx_t>(mesh.cells.size() + 1), {}};
  for_each_face(mesh, [&](const FaceKey&, std::span<const FaceSide> sides) {
    if (sides.size() != 2) return;
    links.push_back({sides[0].cell, sides[1].cell});
    for (const CellSide& side : sides) ++graph.starts[side.cell + 1];
  });
  std::partial_sum(graph.starts.begin(), graph.starts.end(), graph.starts.begin());
  graph.neighbours.resize(graph.starts.back());
  std::vector<idx_t> next = graph.starts;
  for (const auto& [a, b] : links) {
    graph.neighbours[next[a]++] = b;
    graph.neighbours[next[b]++] = a;
  }
  return graph;
}

void broadcast_labels(const Communicator& comm, Mesh& mesh) {
  const auto match_size = [&](auto& list) {
    std::size_t size = list.size();
    comm.broadcast(size);
    list.resize(size);
  };
  comm.broadcast(mesh.dimension);
  match_size(mesh.groups);
  for (Group& group : mesh.groups) {
    comm.broadcast_sequence(group.name);
    comm.broadcast(group.number);
    comm.broadcast(group.dimension);
    comm.broadcast(group.elements);
    comm.broadcast(group.interior_faces);
  }
  match_size(mesh.patches);
  for (Patch& patch : mesh.patches) comm.broadcast_sequence(patch.groups);
}

}  // namespace

std::vector<int> partition_cells(const Mesh& mesh, int parts) {
  std::vector<idx_t> part_of_cell(mesh.cells.size());
  idx_t cells = count(mesh.cells);
  if (parts > 1 && cells < 8 * parts) {
    // METIS fails on graphs with so few vertices a part.
    for (idx_t cell = 0; cell < cells; ++cell) {
      part_of_cell[cell] = static_cast<idx_t>(GlobalIndex{cell} * parts / cells);
    }
  } else if (parts > 1) {
    DualGraph graph = dual_graph(mesh);
    std::vector<idx_t> weights(cells);
    std::ranges::transform(mesh.cells, weights.begin(),
                           [&](const Cell& cell) { return relative_cost(cell.shape); });
    std::array<idx_t, METIS_NOPTIONS> options{};
    METIS_SetDefaultOptions(options.data());
    options[METIS_OPTION_SEED] = 1;
    options[METIS_OPTION_UFACTOR] = 10;  // 1% imbalance
    idx_t constraints = 1;
    idx_t part_count = parts;
    idx_t cut = 0;
    const int status = METIS_PartGraphKway(
        &cells, &constraints, graph.starts.data(), graph.neighbours.data(), weights.data(), nullptr,
        nullptr, &part_count, nullptr, nullptr, options.data(), &cut, part_of_cell.data());
    require(status == METIS_OK, "METIS could not partition the mesh");
  }
  return {part_of_cell.begin(), part_of_cell.end()};
}

Mesh distribute(const Communicator& comm, Mesh whole, std::vector<int> part_of_cell) {
  if (comm.size() == 1) return whole;
  if (part_of_cell.empty()) part_of_cell = partition_cells(whole, comm.size());

  PerRank<Cell> cells(comm.size());
  std::vector<std::size_t> sizes(comm.size());
  for (const int part : part_of_cell) ++sizes[part];
  for (int part = 0; part < comm.size(); ++part) cells[part].reserve(sizes[part]);
  std::vector<LocalIndex> place_in_part;
  for (LocalIndex cell = 0; cell < count(whole.cells); ++cell) {
    place_in_part.push_back(count(cells[part_of_cell[cell]]));
    cells[part_of_cell[cell]].push_back(whole.cells[cell]);
  }
  whole.cells = std::vector<Cell>();

  PerRank<BoundaryFace> boundary(comm.size());
  for (const BoundaryFace& face : whole.boundary) {
    boundary[part_of_cell[face.cell]].push_back(
        {{place_in_part[face.cell], face.side}, face.patch});
  }

  PerRank<Vec3> points(comm.size());
  PerRank<GlobalIndex> vertex_ids(comm.size());
  std::vector<int> last_part(whole.points.size(), -1);
  std::vector<LocalIndex> local_vertex(whole.points.size());
  for (int part = 0; part < comm.size(); ++part) {
    for (Cell& cell : cells[part]) {
      for (LocalIndex& vertex : cell.corners()) {
        if (std::exchange(last_part[vertex], part) != part) {
          local_vertex[vertex] = count(points[part]);
          points[part].push_back(whole.points[vertex]);
          vertex_ids[part].push_back(whole.vertex_ids[vertex]);
        }
        vertex = local_vertex[vertex];
      }
    }
  }

  broadcast_labels(comm, whole);
  return {.dimension = whole.dimension,
          .points = comm.scatter(std::move(points)),
          .vertex_ids = comm.scatter(std::move(vertex_ids)),
          .cells = comm.scatter(std::move(cells)),
          .boundary = comm.scatter(std::move(boundary)),
          .groups = std::move(whole.groups),
          .patches = std::move(whole.patches)};
}

}  // namespace rotini
