#include "io/hdf5/stored_mesh.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <numeric>

#include "phasta_core/basis/reference_element.hpp"
#include "phasta_core/mesh/box_tree.hpp"
#include "phasta_core/mesh/partition.hpp"

namespace rotini {
namespace {

using Json = nlohmann::json;
/// The columns of a table of faces: cell, side, patch, and for an inner one whether it is behind.
template <typename Face>
constexpr int face_width = std::is_same_v<Face, InnerFace> ? 4 : 3;

std::string labels_of(const Mesh& mesh) {
  Json labels{{"groups", Json::array()}, {"patches", Json::array()}};
  for (const Group& group : mesh.groups) {
    labels["groups"].push_back({{"name", group.name},
                                {"number", group.number},
                                {"dimension", group.dimension},
                                {"elements", group.elements},
                                {"interior_faces", group.interior_faces}});
  }
  for (const Patch& patch : mesh.patches) {
    if (patch.kind == Patch::Kind::outer) labels["patches"].push_back(patch.groups);
  }
  for (const Patch& patch : mesh.inner_patches) labels["inner_patches"].push_back(patch.groups);
  for (const Zone& zone : mesh.zones) labels["zones"].push_back(zone.groups);
  return labels.dump();
}

void read_labels(const Hdf5File& file, Mesh& mesh) {
  try {
    const Json labels = Json::parse(file.read_text("mesh/labels"));
    for (const Json& group : labels.at("groups")) {
      mesh.groups.push_back({group.at("name"), group.at("number"), group.at("dimension"),
                             group.at("elements"), group.at("interior_faces")});
    }
    for (const Json& groups : labels.at("patches")) mesh.patches.push_back({groups});
    for (const Json& groups : labels.value("inner_patches", Json::array()))
      mesh.inner_patches.push_back({groups});
    for (const Json& groups : labels.value("zones", Json::array())) mesh.zones.push_back({groups});
  } catch (const Json::exception&) {
    throw DamagedFile(file.path(), "mesh/labels is not as it should be");
  }
}

int widest_cell(const Mesh& mesh) {
  int width = 1;
  for (const Cell& cell : mesh.cells) width = std::max(width, vertex_count(cell.shape));
  return width;
}

template <typename Index>
void write_cell_vertices(Hdf5File& file, const Mesh& mesh) {
  const auto width = static_cast<int>(file.comm().max(widest_cell(mesh)));
  std::vector<Index> rows(flat(count(mesh.cells), width), -1);
  for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell) {
    std::ranges::transform(
        mesh.cells[cell].corners(), &rows[flat(cell, width)],
        [&](LocalIndex vertex) { return static_cast<Index>(mesh.vertex_ids[vertex]); });
  }
  file.write_table<Index>("mesh/cell_vertices", rows, width);
}

/// The first cell of each rank, and then the number of cells.
std::vector<GlobalIndex> deal_cells(const Hdf5File& file) {
  const int ranks = file.comm().size();
  const GlobalIndex cells = file.extent("mesh/cell_shapes").rows;
  const GlobalIndex parts = stored_parts(file);
  const auto sizes = file.read_table<GlobalIndex>("mesh/part_sizes", {0, parts});
  std::vector<GlobalIndex> starts{0};
  for (int rank = 0; rank < ranks; ++rank) {
    const Range own = slab_of(parts, rank, ranks);
    starts.push_back(parts % ranks == 0 ? std::reduce(sizes.begin() + own.first,
                                                      sizes.begin() + own.last, starts.back())
                                        : cells * (rank + 1) / ranks);
  }
  expect(file, starts.back() == cells, "mesh/part_sizes");
  return starts;
}

void read_cells(const Hdf5File& file, const Range& range, Mesh& mesh) {
  const int width = file.extent("mesh/cell_vertices").width;
  const GlobalIndex vertices = file.extent("mesh/points").rows;
  const auto shapes = file.read_table<GlobalIndex>("mesh/cell_shapes", range);
  const auto ids = file.read_table<GlobalIndex>("mesh/cell_vertices", range);
  expect(file,
         std::ranges::all_of(shapes,
                             [&](GlobalIndex shape) {
                               return shape >= 0 && shape < count(all_shapes) &&
                                      vertex_count(all_shapes[shape]) <= width &&
                                      dimension_of(all_shapes[shape]) == mesh.dimension;
                             }),
         "mesh/cell_shapes");

  const auto corners_of = [&](LocalIndex cell) {
    return std::span(ids).subspan(flat(cell, width), vertex_count(all_shapes[shapes[cell]]));
  };
  std::vector<GlobalIndex> used;
  for (LocalIndex cell = 0; cell < count(shapes); ++cell) {
    std::ranges::copy(corners_of(cell), std::back_inserter(used));
  }
  std::ranges::sort(used);
  mesh.vertex_ids.assign(used.begin(), std::ranges::unique(used).begin());
  expect(file, used.empty() || (mesh.vertex_ids.front() >= 0 && mesh.vertex_ids.back() < vertices),
         "mesh/cell_vertices");

  mesh.cells.resize(shapes.size());
  for (LocalIndex cell = 0; cell < count(shapes); ++cell) {
    mesh.cells[cell].shape = all_shapes[shapes[cell]];
    std::ranges::transform(
        corners_of(cell), mesh.cells[cell].vertices.begin(), [&](GlobalIndex id) {
          return static_cast<LocalIndex>(std::ranges::lower_bound(mesh.vertex_ids, id) -
                                         mesh.vertex_ids.begin());
        });
  }
}

void read_zones(const Hdf5File& file, const Range& range, Mesh& mesh) {
  const auto is_group = [&](int group) { return group >= 0 && group < count(mesh.groups); };
  const auto has_groups = [&](const auto& set) {
    return std::ranges::all_of(set.groups, is_group);
  };
  expect(file,
         std::ranges::all_of(mesh.zones, has_groups) &&
             std::ranges::all_of(mesh.patches, has_groups) &&
             std::ranges::all_of(mesh.inner_patches, has_groups),
         "mesh/labels");
  if (mesh.zones.size() < 2) return;
  const auto zones = file.read_table<GlobalIndex>("mesh/cell_zones", range);
  expect(file,
         zones.size() == mesh.cells.size() &&
             std::ranges::all_of(
                 zones, [&](GlobalIndex zone) { return zone >= 0 && zone < count(mesh.zones); }),
         "mesh/cell_zones");
  for (LocalIndex cell = 0; cell < count(zones); ++cell)
    mesh.cells[cell].zone = static_cast<ZoneIndex>(zones[cell]);
}

void read_points(const Hdf5File& file, Mesh& mesh) {
  const SlabExchange exchange(file.comm(), file.extent("mesh/points").rows, mesh.vertex_ids);
  const std::vector<double> points =
      exchange.from_slab(file.read_table<double>("mesh/points", exchange.slab()), mesh.dimension);
  for (LocalIndex vertex = 0; vertex < count(mesh.vertex_ids); ++vertex) {
    mesh.points.push_back(load_vector(points, vertex, mesh.dimension, mesh.dimension));
  }
}

/// This rank's, from a table whose faces are in so many patches.
template <typename Face>
std::vector<Face> read_faces(const Hdf5File& file, const char* name, const Mesh& mesh,
                             int patches) {
  const std::vector<GlobalIndex> rows = read_side_table(file, name, mesh, face_width<Face>);
  std::vector<Face> faces;
  bool in_range = true;
  for (std::size_t i = 0; i < rows.size(); i += face_width<Face>) {
    in_range = in_range && rows[i + 2] >= 0 && rows[i + 2] < patches;
    Face& face = faces.emplace_back();
    static_cast<BoundaryFace&>(face) = {
        {static_cast<LocalIndex>(rows[i]), static_cast<int>(rows[i + 1])},
        static_cast<int>(rows[i + 2])};
    if constexpr (std::is_same_v<Face, InnerFace>) face.is_behind = rows[i + 3] != 0;
  }
  expect(file, in_range, name);
  return faces;
}

/// Leaves out the faces that a case has added to the boundary, which it would add again.
template <typename Face>
void write_faces(Hdf5File& file, const char* name, const std::vector<Face>& faces,
                 const std::vector<Patch>& patches, const Mesh& mesh) {
  std::vector<GlobalIndex> rows;
  for (const Face& face : faces) {
    if (patches[face.patch].kind != Patch::Kind::outer) continue;
    rows.insert(rows.end(), {face.cell, face.side, face.patch});
    if constexpr (std::is_same_v<Face, InnerFace>) rows.push_back(face.is_behind ? 1 : 0);
  }
  write_side_table(file, name, mesh, std::move(rows), face_width<Face>);
}

void write_curves(Hdf5File& file, const Mesh& mesh) {
  std::vector<char> orders;
  std::vector<double> bends;
  for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell) {
    orders.push_back(static_cast<char>(mesh.order_of(cell)));
    if (orders.back() == 1) continue;
    for (const Vec3& bend : mesh.curves[cell].bends)
      bends.insert(bends.end(), bend.begin(), bend.begin() + mesh.dimension);
  }
  file.write_table<char>("mesh/cell_orders", orders, 1);
  file.write_table<double>("mesh/bends", bends, mesh.dimension);
}

void read_curves(const Hdf5File& file, const Range& cells, Mesh& mesh) {
  const auto orders = file.read_table<GlobalIndex>("mesh/cell_orders", cells);
  expect(file,
         std::ranges::all_of(
             orders, [](GlobalIndex order) { return order >= 1 && order <= max_expansion_order; }),
         "mesh/cell_orders");
  GlobalIndex own = 0;
  for (const GlobalIndex order : orders) {
    const Shape shape = mesh.cells[mesh.curves.size()].shape;
    Curve& curve = mesh.curves.emplace_back(Curve{static_cast<int>(order), {}});
    curve.bends.resize(reference_element(shape, curve.order).size() - vertex_count(shape));
    own += count(curve.bends);
  }
  const GlobalIndex first = file.comm().sum_before(own);
  const GlobalIndex all = file.comm().sum(own);
  const Hdf5File::Extent extent = file.extent("mesh/bends");
  expect(file, extent.rows == all && extent.width == mesh.dimension, "mesh/bends");
  const auto rows = file.read_table<double>("mesh/bends", {first, first + own});
  for (LocalIndex row = 0; Curve & curve : mesh.curves) {
    for (Vec3& bend : curve.bends) bend = load_vector(rows, row++, mesh.dimension, mesh.dimension);
  }
}

}  // namespace

void expect(const Hdf5File& file, bool holds, const char* table) {
  if (file.comm().any(!holds))
    throw DamagedFile(file.path(), fmt::format("{} has a value out of range", table));
}

void write_side_table(Hdf5File& file, const char* name, const Mesh& mesh,
                      std::vector<GlobalIndex> rows, int width) {
  const GlobalIndex first_cell = file.comm().sum_before(count(mesh.cells));
  for (std::size_t i = 0; i < rows.size(); i += width) rows[i] += first_cell;
  file.write_table<GlobalIndex>(name, rows, width);
}

std::vector<GlobalIndex> read_side_table(const Hdf5File& file, const char* name, const Mesh& mesh,
                                         int width) {
  const Communicator& comm = file.comm();
  const std::vector<GlobalIndex> first_cells = deal_cells(file);
  const auto slab =
      file.read_table<GlobalIndex>(name, slab_of(file.extent(name).rows, comm.rank(), comm.size()));
  PerRank<GlobalIndex> outgoing(comm.size());
  bool in_range = true;
  for (std::size_t i = 0; i + width <= slab.size(); i += width) {
    const auto rank = std::ranges::upper_bound(first_cells, slab[i]) - first_cells.begin() - 1;
    in_range = rank >= 0 && rank < comm.size();
    if (!in_range) break;
    outgoing[rank].push_back(slab[i] - first_cells[rank]);
    std::copy_n(&slab[i + 1], width - 1, std::back_inserter(outgoing[rank]));
  }
  std::vector<GlobalIndex> rows = joined(comm.exchange(outgoing));
  for (std::size_t i = 0; i < rows.size(); i += width)
    in_range = in_range && rows[i + 1] >= 0 &&
               rows[i + 1] < count(reference_cell(mesh.cells[rows[i]].shape).sides);
  expect(file, in_range, name);
  return rows;
}

double stored_bytes(const Mesh& mesh) {
  double curves = 0;
  for (const Curve& curve : mesh.curves) curves += 1 + (24.0 * count(curve.bends));
  return curves +
         (8.0 * (((widest_cell(mesh) + 0.5) * count(mesh.cells)) + (3.0 * count(mesh.points)) +
                 (3.0 * count(mesh.boundary)) + (4.0 * count(mesh.inner_faces)) +
                 (mesh.zones.size() > 1 ? 0.5 * count(mesh.cells) : 0))) +
         count(labels_of(mesh));
}

void write_mesh(Hdf5File& file, const Mesh& mesh, std::span<const GlobalIndex> part_sizes) {
  const Communicator& comm = file.comm();
  const GlobalIndex vertices = count_vertices(comm, mesh);
  std::vector<double> points(flat(count(mesh.points), mesh.dimension));
  for (LocalIndex vertex = 0; vertex < count(mesh.points); ++vertex) {
    store_vector(mesh.points[vertex], points, vertex, mesh.dimension, mesh.dimension);
  }
  file.write_table<double>(
      "mesh/points", SlabExchange(comm, vertices, mesh.vertex_ids).to_slab(points, mesh.dimension),
      mesh.dimension);

  std::vector<char> shapes;
  for (const Cell& cell : mesh.cells) shapes.push_back(static_cast<char>(cell.shape));
  file.write_table<char>("mesh/cell_shapes", shapes, 1);
  if (mesh.zones.size() > 1) {
    std::vector<LocalIndex> zones;
    for (const Cell& cell : mesh.cells) zones.push_back(cell.zone);
    file.write_table<LocalIndex>("mesh/cell_zones", zones, 1);
  }
  if (vertices <= INT32_MAX) {
    write_cell_vertices<LocalIndex>(file, mesh);
  } else {
    write_cell_vertices<GlobalIndex>(file, mesh);
  }
  file.write_table("mesh/part_sizes", part_sizes, 1);
  if (comm.any(!mesh.curves.empty())) write_curves(file, mesh);

  write_faces(file, "mesh/boundary_faces", mesh.boundary, mesh.patches, mesh);
  if (comm.any(!mesh.inner_faces.empty()))
    write_faces(file, "mesh/inner_faces", mesh.inner_faces, mesh.inner_patches, mesh);
  file.write_text("mesh/labels", labels_of(mesh));
}

GlobalIndex stored_parts(const Hdf5File& file) { return file.extent("mesh/part_sizes").rows; }

Mesh read_mesh(const Hdf5File& file) {
  Mesh mesh{.dimension = file.extent("mesh/points").width};
  read_labels(file, mesh);
  const std::vector<GlobalIndex> first_cells = deal_cells(file);
  const int rank = file.comm().rank();
  read_cells(file, {first_cells[rank], first_cells[rank + 1]}, mesh);
  if (file.has_table("mesh/cell_orders"))
    read_curves(file, {first_cells[rank], first_cells[rank + 1]}, mesh);
  read_zones(file, {first_cells[rank], first_cells[rank + 1]}, mesh);
  read_points(file, mesh);
  mesh.boundary = read_faces<BoundaryFace>(file, "mesh/boundary_faces", mesh, count(mesh.patches));
  if (file.has_table("mesh/inner_faces"))
    mesh.inner_faces =
        read_faces<InnerFace>(file, "mesh/inner_faces", mesh, count(mesh.inner_patches));
  return mesh;
}

void write_partitioned_mesh(const std::filesystem::path& path, Mesh whole,
                            std::span<const int> part_of_cell, int parts) {
  std::vector<std::vector<LocalIndex>> members(parts);
  for (LocalIndex cell = 0; cell < count(whole.cells); ++cell)
    members[part_of_cell[cell]].push_back(cell);
  std::vector<GlobalIndex> sizes;
  std::vector<Cell> cells;
  std::vector<Curve> curves;
  std::vector<LocalIndex> new_index(whole.cells.size());
  for (std::vector<LocalIndex>& part : members) {
    sort_by_bisection(whole, part);  // so that a run on more ranks cuts it into compact pieces
    sizes.push_back(count(part));
    for (const LocalIndex cell : part) {
      new_index[cell] = count(cells);
      cells.push_back(whole.cells[cell]);
      if (!whole.curves.empty()) curves.push_back(whole.curves[cell]);
    }
  }
  whole.cells = std::move(cells);
  whole.curves = std::move(curves);
  for (BoundaryFace& face : whole.boundary) face.cell = new_index[face.cell];
  for (InnerFace& face : whole.inner_faces) face.cell = new_index[face.cell];
  Hdf5File::write(Communicator(MPI_COMM_SELF), path, {"mesh", whole.curves.empty() ? 1 : 2},
                  stored_bytes(whole) + (8.0 * parts),
                  [&](Hdf5File& file) { write_mesh(file, whole, sizes); });
}

}  // namespace rotini
