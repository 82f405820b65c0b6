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
  for (std::vector<Patch>* patches : {&mesh.patches, &mesh.inner_patches}) {
    match_size(*patches);
    for (Patch& patch : *patches) comm.broadcast_sequence(patch.groups);
  }
  match_size(mesh.zones);
  for (Zone& zone : mesh.zones) comm.broadcast_sequence(zone.groups);
}

/// What METIS is to share evenly, and how evenly.
struct Workloads {
  explicit Workloads(const Mesh& mesh) {
    std::array<double, 2> sums{};  // of the fluid, and of the solids
    const auto kind_of = [&](LocalIndex cell) { return mesh.region_of(cell).is_solid ? 1 : 0; };
    for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell)
      sums[kind_of(cell)] += relative_cost(mesh.cells[cell].shape);
    // A solid has only scalars. Where it is a small share of the work, it need not be cut finely.
    if (sums[0] > 0 && sums[1] > 0)
      imbalances = {1.02F, static_cast<real_t>(1.05 + (0.1 * sums[0] / sums[1]))};
    const int kinds = count(imbalances);
    weights.resize(flat(count(mesh.cells), kinds));
    for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell)
      weights[flat(cell, kinds, kind_of(cell) % kinds)] = relative_cost(mesh.cells[cell].shape);
  }

  std::vector<real_t> imbalances{1.01F};  ///< the most work of a part over the mean, by kind
  std::vector<idx_t> weights;             ///< [cell][kind]
};

/// Each part's faces, with the cells numbered within it.
template <typename Face>
PerRank<Face> faces_by_part(const std::vector<Face>& faces, std::span<const int> part_of_cell,
                            std::span<const LocalIndex> place_in_part, int parts) {
  PerRank<Face> lists(parts);
  for (const Face& face : faces)
    lists[part_of_cell[face.cell]].emplace_back(face).cell = place_in_part[face.cell];
  return lists;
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
    Workloads work(mesh);
    std::array<idx_t, METIS_NOPTIONS> options{};
    METIS_SetDefaultOptions(options.data());
    options[METIS_OPTION_SEED] = 1;
    options[METIS_OPTION_UFACTOR] = 10;  // 1% imbalance
    idx_t constraints = count(work.imbalances);
    idx_t part_count = parts;
    idx_t cut = 0;
    const int status =
        METIS_PartGraphKway(&cells, &constraints, graph.starts.data(), graph.neighbours.data(),
                            work.weights.data(), nullptr, graph.weights.data(), &part_count,
                            nullptr, constraints > 1 ? work.imbalances.data() : nullptr,
                            options.data(), &cut, part_of_cell.data());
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
          .boundary =
              comm.scatter(faces_by_part(whole.boundary, part_of_cell, place_in_part, comm.size())),
          .groups = std::move(whole.groups),
          .patches = std::move(whole.patches),
          .zones = std::move(whole.zones),
          .curves = scatter_curves(comm, whole, part_of_cell),
          .inner_faces = comm.scatter(
              faces_by_part(whole.inner_faces, part_of_cell, place_in_part, comm.size())),
          .inner_patches = std::move(whole.inner_patches)};
}

GlobalIndex count_vertices(const Communicator& comm, const Mesh& mesh) {
  const GlobalIndex highest = mesh.vertex_ids.empty() ? -1 : std::ranges::max(mesh.vertex_ids);
  return std::ranges::max(comm.all_gather(highest)) + 1;
}

}  // namespace rotini
