#include "phasta_core/mesh/partition.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "phasta_core/mesh/faces.hpp"
#include "phasta_core/mesh/graph_cut.hpp"

namespace rotini {
namespace {

std::vector<CutLink> links_between_cells(const Mesh& mesh) {
  std::vector<Vec3> centres;
  centres.reserve(mesh.cells.size());
  for (const Cell& cell : mesh.cells) centres.push_back(centre_of(mesh, cell));
  std::vector<CutLink> links;
  for_each_face(mesh, [&](const FaceKey& face, std::span<const FaceSide> sides) {
    if (sides.size() != 2) return;
    links.push_back({sides[0].cell, sides[1].cell,
                     cost_of_cut(mesh.points[face[1]] - mesh.points[face[0]],
                                 centres[sides[0].cell] - centres[sides[1].cell])});
  });
  return links;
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
  if (parts == 1) return std::vector<int>(mesh.cells.size());
  std::vector<Workload> work(mesh.cells.size());
  for (LocalIndex cell = 0; cell < count(work); ++cell) {
    (mesh.region_of(cell).is_solid ? work[cell].solid : work[cell].fluid) =
        relative_cost(mesh.cells[cell].shape);
  }
  return cut_graph(work, links_between_cells(mesh), parts);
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
