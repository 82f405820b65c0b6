#include "phasta_core/space/lattice.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "phasta_core/basis/cell_map.hpp"
#include "phasta_core/mesh/partition.hpp"
#include "phasta_core/mesh/refine.hpp"

namespace rotini {
namespace {

/// The lowest numbers of an entity's vertices, in rising order and padded with −1. Two cells share
/// at most four.
using EntityKey = std::array<GlobalIndex, 5>;

struct KeyedRun {
  EntityKey key;
  int size;
  auto operator<=>(const KeyedRun&) const = default;
};

/// The first number of each run, when those of all ranks follow the vertices in the order of their
/// keys. `runs` is in that order. Collective.
std::vector<GlobalIndex> number_runs(const Communicator& comm, const std::vector<KeyedRun>& runs,
                                     GlobalIndex vertices) {
  PerRank<KeyedRun> outgoing(comm.size());
  for (const KeyedRun& run : runs) outgoing[run.key[0] * comm.size() / vertices].push_back(run);
  const PerRank<KeyedRun> asked = comm.exchange(outgoing);
  std::vector<KeyedRun> distinct = joined(asked);
  std::ranges::sort(distinct);
  distinct.erase(std::ranges::unique(distinct).begin(), distinct.end());

  std::vector<GlobalIndex> starts{0};
  for (const KeyedRun& run : distinct) starts.push_back(starts.back() + run.size);
  const std::vector<GlobalIndex> totals = comm.all_gather(starts.back());
  const GlobalIndex first = std::reduce(totals.begin(), totals.begin() + comm.rank(), vertices);
  PerRank<GlobalIndex> answers(comm.size());
  for (int rank = 0; rank < comm.size(); ++rank) {
    for (const KeyedRun& run : asked[rank]) {
      answers[rank].push_back(first +
                              starts[std::ranges::lower_bound(distinct, run) - distinct.begin()]);
    }
  }
  return joined(comm.exchange(answers));
}

class LatticeBuilder {
 public:
  LatticeBuilder(const Mesh& mesh, Degree degree)
      : mesh_(&mesh),
        degree_(degree),
        modes_([degree](Shape shape) { return reference_element(shape, degree).nodes(); }),
        even_modes_(
            [degree](Shape shape) { return reference_element(shape, degree).even_nodes(); }) {
    fine_.mesh = {.dimension = mesh.dimension,
                  .points = mesh.points,
                  .vertex_ids = mesh.vertex_ids,
                  .groups = mesh.groups,
                  .patches = mesh.patches,
                  .zones = mesh.zones};
  }

  Lattice::Fine build(const Communicator& comm) && {
    std::vector<LocalIndex> first_fine_cells;
    for (LocalIndex cell = 0; cell < count(mesh_->cells); ++cell) {
      for (const Entity& entity : element(cell).entities()) add_vertices(cell, entity);
      fine_.cell_vertices.end_row();
      first_fine_cells.push_back(count(fine_.mesh.cells));
      for (const auto& [shape, nodes] : lattice_cells(cell)) {
        std::ranges::transform(
            nodes,
            fine_.mesh.cells.emplace_back(Cell{shape, mesh_->cells[cell].zone}).vertices.begin(),
            [&](int node) { return fine_.cell_vertices[cell][node]; });
      }
    }
    for (const BoundaryFace& face : mesh_->boundary) add_faces(face, first_fine_cells[face.cell]);

    std::vector<KeyedRun> runs;
    for (const auto& [run, first] : first_vertices_) runs.push_back(run);
    const std::vector<GlobalIndex> ids = number_runs(comm, runs, count_vertices(comm, *mesh_));
    fine_.mesh.vertex_ids.resize(fine_.mesh.points.size());
    for (int i = 0; const auto& [run, first] : first_vertices_) {
      const auto place = fine_.mesh.vertex_ids.begin() + first;
      std::iota(place, place + run.size, ids[i++]);
    }
    return std::move(fine_);
  }

 private:
  [[nodiscard]] const ReferenceElement& element(LocalIndex cell) const {
    return reference_element(mesh_->cells[cell].shape, degree_);
  }

  const std::vector<LatticeCell>& lattice_cells(LocalIndex index) {
    const Cell& cell = mesh_->cells[index];
    const int diagonal =
        cell.shape == Shape::tetrahedron ? shortest_diagonal(points_of(*mesh_, cell)) : 0;
    std::vector<LatticeCell>& cells = patterns_[{cell.shape, diagonal}];
    if (cells.empty()) cells = element(index).lattice_cells(diagonal);
    return cells;
  }

  /// The entity's nodes by their falling shares of the corners, which every cell sees alike.
  std::vector<int> in_common_order(Shape shape, const Entity& entity,
                                   const std::vector<int>& corners) {
    const std::vector<Expansion::Samples>& shares = even_modes_(shape, 1);
    std::vector<int> nodes(entity.size);
    std::iota(nodes.begin(), nodes.end(), entity.first);
    std::ranges::sort(nodes, [&](int a, int b) {
      for (const int corner : corners) {
        const double gap = shares[a].values[corner] - shares[b].values[corner];
        if (std::abs(gap) > 1e-9) return gap > 0;
      }
      return false;
    });
    return nodes;
  }

  void add_vertices(LocalIndex index, const Entity& entity) {
    const Cell& cell = mesh_->cells[index];
    std::vector<LocalIndex>& vertices = fine_.cell_vertices.targets;
    if (entity.corners.size() == 1) return vertices.push_back(cell.vertices[entity.corners[0]]);

    const auto id_of = [&](int corner) { return mesh_->vertex_ids[cell.vertices[corner]]; };
    std::vector<int> corners = entity.corners;
    std::ranges::sort(corners, {}, id_of);
    KeyedRun run{{-1, -1, -1, -1, -1}, entity.size};
    for (int i = 0; i < std::min(count(corners), count(run.key)); ++i)
      run.key[i] = id_of(corners[i]);
    const auto [entry, is_new] = first_vertices_.try_emplace(run, count(fine_.mesh.points));

    const int first = count(vertices) - entity.first;
    vertices.resize(vertices.size() + entity.size);
    LocalIndex vertex = entry->second;
    for (const int node : in_common_order(cell.shape, entity, corners)) {
      vertices[first + node] = vertex++;
      if (is_new) fine_.mesh.points.push_back(position_of(index, node, corners));
    }
  }

  /// From the entity's corners alone, so that a node of a plane such as x = 0 lies exactly on it.
  Vec3 position_of(LocalIndex index, int node, const std::vector<int>& corners) {
    const Cell& cell = mesh_->cells[index];
    const Expansion::Samples& modes = modes_(cell.shape, mesh_->order_of(index))[node];
    const Vec3& origin = mesh_->points[cell.vertices[corners[0]]];
    Vec3 offset = CellMap(*mesh_, index).bend(modes);
    for (double& x : offset)
      x = std::abs(x) < 1e-14 * norm(origin - mesh_->points[cell.vertices[corners[1]]]) ? 0 : x;
    for (const int a : corners)
      offset += modes.values[a] * (mesh_->points[cell.vertices[a]] - origin);
    return origin + offset;
  }

  void add_faces(const BoundaryFace& face, LocalIndex fine_cell) {
    const ReferenceElement& reference = element(face.cell);
    std::vector<bool> is_on_face(reference.size());
    for (const int node :
         reference.nodes_within(reference_cell(reference.shape()).sides[face.side])) {
      is_on_face[node] = true;
    }
    for (const LatticeCell& cell : lattice_cells(face.cell)) {
      const auto& sides = reference_cell(cell.shape).sides;
      for (int side = 0; side < count(sides); ++side) {
        if (std::ranges::all_of(sides[side], [&](int a) { return is_on_face[cell.nodes[a]]; })) {
          fine_.mesh.boundary.push_back({{fine_cell, side}, face.patch});
        }
      }
      ++fine_cell;
    }
  }

  const Mesh* mesh_;
  Degree degree_;
  ModeTables modes_;
  ModeTables even_modes_;
  Lattice::Fine fine_;
  std::map<KeyedRun, LocalIndex> first_vertices_;
  std::map<std::pair<Shape, int>, std::vector<LatticeCell>> patterns_;
};

}  // namespace

Lattice::Lattice(const Communicator& comm, const Mesh& mesh, Degree degree)
    : mesh_(&mesh), degree_(degree) {
  if (degree != Degree()) fine_ = std::make_shared<Fine>(LatticeBuilder(mesh, degree).build(comm));
}

}  // namespace rotini
