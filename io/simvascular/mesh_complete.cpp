#include "io/simvascular/mesh_complete.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "io/results/vtk_cells.hpp"
#include "io/simvascular/vtk_file.hpp"
#include "phasta_core/mesh/builder.hpp"
#include "phasta_core/space/graph.hpp"

namespace rotini {
namespace {

namespace fs = std::filesystem;

/// In the order of their names, without the hidden ones that macOS leaves in an archive.
std::vector<fs::path> files_in(const fs::path& folder,
                               std::initializer_list<const char*> extensions) {
  std::vector<fs::path> found;
  std::error_code absent;
  for (const auto& entry : fs::directory_iterator(folder, absent)) {
    if (std::ranges::count(extensions, entry.path().extension()) > 0 &&
        !entry.path().filename().string().starts_with('.'))
      found.push_back(entry.path());
  }
  std::ranges::sort(found);
  return found;
}

fs::path volume_file(const InputFile& source) {
  std::error_code absent;
  if (!is_directory(source.path, absent)) return source.path;
  if (fs::path usual = source.path / "mesh-complete.mesh.vtu"; exists(usual, absent)) return usual;
  const std::vector<fs::path> found = files_in(source.path, {".vtu"});
  if (found.size() == 1) return found[0];
  throw input_error(source.origin,
                    "'{}' is a folder with {} .vtu files. Give a mesh file, or SimVascular's "
                    "folder that holds mesh-complete.mesh.vtu.",
                    source.path.string(), found.size());
}

std::vector<Vec3> points_in(const VtkFile& file) {
  const std::vector<double> values = file.array("Points");
  if (values.size() % 3 != 0 ||
      !std::ranges::all_of(values, [](double x) { return std::isfinite(x); }))
    throw file.damaged("its points are not triples of finite numbers");
  std::vector<Vec3> points(values.size() / 3);
  for (LocalIndex point = 0; point < count(points); ++point)
    points[point] = load_vector(values, point, 3, 3);
  return points;
}

/// The points of each cell in a section, such as "Polys".
Graph cells_in(const VtkFile& file, const char* section, LocalIndex points) {
  Graph cells;
  for (const double point : file.array(section, "connectivity")) {
    if (std::isnan(point) || point < 0 || point >= points)
      throw file.damaged(fmt::format("a cell has the point {}, and there are {}", point, points));
    cells.targets.push_back(static_cast<LocalIndex>(point));
  }
  for (const double end : file.array(section, "offsets")) {
    if (std::isnan(end) || end < cells.starts.back() || end > count(cells.targets))
      throw file.damaged("its offsets do not fit its connectivity");
    cells.starts.push_back(static_cast<LocalIndex>(end));
  }
  return cells;
}

/// Of VTK's linear or quadratic cell, whose corners come first.
std::optional<Shape> shape_of(double type) {
  constexpr std::array quadratic{22, 23, 24, 25, 26, 27};
  for (const Shape shape : all_shapes) {
    if (type == vtk_type(shape) || type == quadratic[static_cast<int>(shape)]) return shape;
  }
  return std::nullopt;
}

class FolderReader {
 public:
  explicit FolderReader(const InputFile& source) : path_(volume_file(source)) {
    read_volume(VtkFile({path_, source.origin}));
  }

  LoadedMesh read() && {
    const fs::path folder = path_.parent_path();
    std::vector<fs::path> surfaces = files_in(folder / "mesh-surfaces", {".vtp", ".vtu"});
    if (surfaces.empty())
      notices_.push_back(fmt::format("{} holds no .vtp file, so no boundary has a name.",
                                     (folder / "mesh-surfaces").string()));
    std::error_code absent;
    if (exists(folder / "walls_combined.vtp", absent) &&
        !exists(folder / "mesh-surfaces/walls_combined.vtp", absent))
      surfaces.push_back(folder / "walls_combined.vtp");
    for (const fs::path& surface : surfaces) read_surface(surface);
    add_regions();
    mesh_.origin_of_cell = [name = path_.string()](LocalIndex cell) {
      return Origin{fmt::format("{}: cell {}", name, cell)};
    };
    LoadedMesh loaded{build_mesh(std::move(mesh_)), "SimVascular mesh-complete", notices_};
    std::vector<GlobalIndex> found(surfaces.size());
    for (const BoundaryFace& face : loaded.mesh.boundary) {
      for (const int group : loaded.mesh.patches[face.patch].groups) ++found[group];
    }
    for (int g = 0; const Group& group : std::span(loaded.mesh.groups).first(surfaces.size())) {
      if (found[g] + group.interior_faces < group.elements)
        throw of_another_mesh(surfaces[g], "some of its faces are not those of a cell");
      ++g;
    }
    return loaded;
  }

 private:
  [[nodiscard]] Error of_another_mesh(const fs::path& surface, std::string_view fault) const {
    return input_error({surface.string()},
                       "{} in {}. Export the whole folder again, from one mesh.", fault,
                       path_.filename().string());
  }

  ZoneIndex zone_of(double region, const VtkFile& file) {
    if (!(std::abs(region) < 1e9) ||
        zone_of_region_.size() >= std::numeric_limits<ZoneIndex>::max())
      throw file.damaged("its ModelRegionID is not a region's number");
    return zone_of_region_.try_emplace(static_cast<int>(region), zone_of_region_.size())
        .first->second;
  }

  /// If the cells are of several regions, each becomes a group and a zone.
  void add_regions() {
    if (zone_of_region_.size() < 2) return;
    mesh_.zones.resize(zone_of_region_.size());
    for (const auto& [number, zone] : zone_of_region_) {
      mesh_.zones[zone].groups = {count(mesh_.groups)};
      mesh_.groups.push_back({fmt::format("region_{}", number), number, mesh_.dimension,
                              std::ranges::count(mesh_.cells, zone, &Cell::zone)});
    }
  }

  void read_volume(const VtkFile& file) {
    mesh_.points = points_in(file);
    const Graph cells = cells_in(file, "Cells", count(mesh_.points));
    const std::vector<double> types = file.array("Cells", "types");
    if (types.empty() || count(types) != cells.rows())
      throw file.damaged("it has no cells, or not one type for each");
    const std::vector<double> regions = file.array("CellData", "ModelRegionID");
    bool is_quadratic = false;
    for (LocalIndex index = 0; index < cells.rows(); ++index) {
      const std::optional<Shape> shape = shape_of(types[index]);
      if (!shape || count(cells[index]) < vertex_count(*shape))
        throw file.damaged(
            fmt::format("cell {} has the VTK type {} and {} points, which is not supported", index,
                        types[index], cells[index].size()));
      is_quadratic = is_quadratic || types[index] != vtk_type(*shape);
      mesh_.dimension = std::max(mesh_.dimension, dimension_of(*shape));
      std::vector<LocalIndex> corners;
      append_in_vtk_order(*shape, cells[index], corners);  // that order is its own inverse
      const ZoneIndex zone = regions.size() == types.size() ? zone_of(regions[index], file) : 0;
      std::ranges::copy(corners, mesh_.cells.emplace_back(Cell{*shape, zone}).vertices.begin());
    }
    std::erase_if(mesh_.cells,
                  [&](const Cell& cell) { return dimension_of(cell.shape) < mesh_.dimension; });
    if (is_quadratic)
      notices_.push_back(path_.string() +
                         ": some cells are quadratic. Only their corners are used.");
    const BoundingBox box = bounding_box(mesh_.points);
    tolerance_ = 1e-5 * std::max({box.diagonal(), norm(box.min), norm(box.max)});
    for (LocalIndex point = 0; const double id : file.array("PointData", "GlobalNodeID"))
      point_of_id_[id] = point++;
    if (count(point_of_id_) != count(mesh_.points)) point_of_id_.clear();
    positions_ = mesh_.points;
    if (mesh_.dimension == 3) return;
    if (box.max[2] - box.min[2] > tolerance_)
      throw file.damaged("its cells are 2D, and do not lie in a plane of constant z");
    for (Vec3& point : mesh_.points) point[2] = 0;
  }

  /// By its number, if that leads to its position, and else by the position alone.
  LocalIndex point_at(const Vec3& position, std::optional<double> id, const fs::path& surface) {
    const auto numbered = id ? point_of_id_.find(*id) : point_of_id_.end();
    if (numbered != point_of_id_.end() &&
        norm(positions_[numbered->second] - position) <= tolerance_)
      return numbered->second;
    const auto rounded = [](const Vec3& x) {
      return std::array{static_cast<float>(x[0]), static_cast<float>(x[1]),
                        static_cast<float>(x[2])};
    };
    if (point_of_position_.empty()) {
      for (LocalIndex point = 0; point < count(positions_); ++point)
        point_of_position_[rounded(positions_[point])] = point;
    }
    const auto placed = point_of_position_.find(rounded(position));
    if (placed == point_of_position_.end())
      throw of_another_mesh(surface,
                            fmt::format("its point at {} is not", format_point(position, 3)));
    return placed->second;
  }

  void read_surface(const fs::path& path) {
    const VtkFile file({path, {path.string()}});
    const std::vector<Vec3> points = points_in(file);
    const std::vector<double> ids = file.array("PointData", "GlobalNodeID");
    std::vector<FaceKey> keys;
    for (const char* section : {"Polys", "Lines", "Cells"}) {
      const Graph faces = cells_in(file, section, count(points));
      for (LocalIndex face = 0; face < faces.rows(); ++face) {
        const int size = count(faces[face]);
        if (size < mesh_.dimension) continue;
        const int corners = mesh_.dimension == 2 ? 2 : 4 - static_cast<int>(size == 3 || size == 6);
        std::vector<LocalIndex> vertices;
        for (const LocalIndex point : faces[face].first(corners))
          vertices.push_back(point_at(
              points[point], point < count(ids) ? std::optional(ids[point]) : std::nullopt, path));
        keys.push_back(face_key(vertices));
      }
    }
    std::ranges::sort(keys);
    keys.erase(std::ranges::unique(keys).begin(), keys.end());
    for (const FaceKey& key : keys) mesh_.tagged_faces.push_back({key, count(mesh_.groups)});
    mesh_.groups.push_back(
        {path.stem().string(), count(mesh_.groups) + 1, mesh_.dimension - 1, count(keys)});
  }

  fs::path path_;
  MeshDescription mesh_;
  std::map<int, ZoneIndex> zone_of_region_;
  std::vector<Vec3> positions_;  ///< as the file has them
  double tolerance_ = 0;
  std::map<double, LocalIndex> point_of_id_;
  std::map<std::array<float, 3>, LocalIndex> point_of_position_;
  std::vector<std::string> notices_;
};

}  // namespace

bool is_mesh_complete(const fs::path& path) {
  std::error_code absent;
  return path.extension() == ".vtu" || is_directory(path, absent);
}

LoadedMesh read_mesh_complete(const InputFile& source) { return FolderReader(source).read(); }

}  // namespace rotini
