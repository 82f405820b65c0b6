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
  std::vector<idx_t> weights;
};

/// About the aspect ratio, for the large face between two flat cells, and otherwise 1. A cut there
/// would part the unknowns that depend on each other most.
idx_t cost_of_cut(const Mesh& mesh, const FaceKey& face, const Vec3& between_centres) {
  constexpr double flat_above = 4;
  constexpr double very_flat_above = 50;  // from here on by its root, so that the sums stay small
  constexpr double most = 1e4;
  const Vec3 edge = mesh.points[face[1]] - mesh.points[face[0]];
  const double ratio = std::sqrt(dot(edge, edge) / dot(between_centres, between_centres));
  const double cost = std::min(ratio - flat_above, std::sqrt(very_flat_above * ratio));
  return static_cast<idx_t>(std::clamp(cost, 1.0, most));
}

DualGraph dual_graph(const Mesh& mesh) {
  std::vector<Vec3> centres;
  centres.reserve(mesh.cells.size());
  for (const Cell& cell : mesh.cells) centres.push_back(centre_of(mesh, cell));
  std::vector<std::array<LocalIndex, 3>> links;
  DualGraph graph{std::vector<idx_t>(mesh.cells.size() + 1), {}, {}};
  // METIS adds the weights up in its own integers.
  const idx_t most = std::max<idx_t>(1, IDX_MAX / 8 / std::max(1, count(mesh.cells)));
  for_each_face(mesh, [&](const FaceKey& face, std::span<const FaceSide> sides) {
    if (sides.size() != 2) return;
    const idx_t cost = cost_of_cut(mesh, face, centres[sides[0].cell] - centres[sides[1].cell]);
    links.push_back({sides[0].cell, sides[1].cell, static_cast<LocalIndex>(std::min(cost, most))});
    for (const CellSide& side : sides) ++graph.starts[side.cell + 1];
  });
  std::partial_sum(graph.starts.begin(), graph.starts.end(), graph.starts.begin());
  graph.neighbours.resize(graph.starts.back());
  graph.weights.resize(graph.starts.back());
  std::vector<idx_t> next = graph.starts;
  for (const auto& [a, b, cost] : links) {
    graph.weights[next[a]] = graph.weights[next[b]] = cost;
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
  match_size(mesh.zones);
  for (Zone& zone : mesh.zones) comm.broadcast_sequence(zone.groups);
}

/// The curves of this rank's cells. Collective.
std::vector<Curve> scatter_curves(const Communicator& comm, const Mesh& whole,
                                  std::span<const int> part_of_cell) {
  struct Header {
    int order;
    int bends;
  };
  PerRank<Header> headers(comm.size());
  PerRank<Vec3> bends(comm.size());
  for (LocalIndex cell = 0; cell < count(whole.curves); ++cell) {
    const Curve& curve = whole.curves[cell];
    headers[part_of_cell[cell]].push_back({curve.order, count(curve.bends)});
    std::ranges::copy(curve.bends, std::back_inserter(bends[part_of_cell[cell]]));
  }
  const std::vector<Vec3> own = comm.scatter(std::move(bends));
  std::vector<Curve> curves;
  for (auto next = own.begin(); const auto& [order, size] : comm.scatter(std::move(headers))) {
    curves.push_back({order, {next, next + size}});
    next += size;
  }
  return curves;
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
    const int status =
        METIS_PartGraphKway(&cells, &constraints, graph.starts.data(), graph.neighbours.data(),
                            weights.data(), nullptr, graph.weights.data(), &part_count, nullptr,
                            nullptr, options.data(), &cut, part_of_cell.data());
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
          .patches = std::move(whole.patches),
          .zones = std::move(whole.zones),
          .curves = scatter_curves(comm, whole, part_of_cell)};
}

GlobalIndex count_vertices(const Communicator& comm, const Mesh& mesh) {
  const GlobalIndex highest = mesh.vertex_ids.empty() ? -1 : std::ranges::max(mesh.vertex_ids);
  return std::ranges::max(comm.all_gather(highest)) + 1;
}

}  // namespace rotini
