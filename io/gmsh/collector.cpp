#include "io/gmsh/collector.hpp"

#include <algorithm>
#include "phasta_core/parallel/communicator.hpp"

namespace rotini::gmsh {
namespace {

/// Format 2 repeats a cell for each of its groups. Returns the first copy of each.
std::vector<LocalIndex> find_originals(const std::vector<Cell>& cells) {
  const auto sorted_corners = [&](LocalIndex index) {
    Cell cell = cells[index];
    std::ranges::sort(cell.vertices);
    return std::pair(cell.shape, cell.vertices);
  };
  std::vector<std::pair<std::uint64_t, LocalIndex>> by_hash;
  for (LocalIndex index = 0; index < count(cells); ++index) {
    std::uint64_t hash = 0;
    for (const LocalIndex vertex : sorted_corners(index).second) hash = (hash * 1000003) + vertex;
    by_hash.emplace_back(hash, index);
  }
  std::ranges::sort(by_hash);
  std::vector<LocalIndex> original(cells.size());
  for (std::size_t i = 0; i < by_hash.size(); ++i) {
    const auto [hash, index] = by_hash[i];
    original[index] = index;
    for (std::size_t j = i; j > 0 && original[index] == index && by_hash[j - 1].first == hash;
         --j) {
      const LocalIndex other = by_hash[j - 1].second;
      if (sorted_corners(other) == sorted_corners(index)) original[index] = original[other];
    }
  }
  return original;
}

}  // namespace

Group& Collector::group(int dimension, int number) {
  return groups_.try_emplace({dimension, number}, Group{.number = number, .dimension = dimension})
      .first->second;
}

void Collector::name_group(int dimension, int number, std::string name) {
  group(dimension, number).name = std::move(name);
}

void Collector::add_node(std::int64_t label, const Vec3& position) {
  if (!std::isfinite(norm(position))) {
    throw scanner_->damaged(fmt::format("node {} has no finite position", label));
  }
  const auto [entry, is_new] = point_of_label_.try_emplace(label, count(points_));
  if (is_new) {
    points_.push_back(position);
  } else if (points_[entry->second] != position) {
    throw scanner_->damaged(fmt::format("node {} is given twice", label));
  }
}

LocalIndex Collector::point_of(std::int64_t node, std::int64_t element) const {
  const auto found = point_of_label_.find(node);
  if (found != point_of_label_.end()) return found->second;
  throw scanner_->damaged(
      fmt::format("element {} uses node {}, which is not in $Nodes", element, node));
}

void Collector::add_element(std::int64_t label, const ElementType& type,
                            std::span<const std::int64_t> nodes, std::span<const int> groups) {
  Cell cell{.shape = type.shape};
  for (int a = 0; a < type.corners; ++a) cell.vertices[a] = point_of(nodes[a], label);

  Elements& elements = by_dimension_[type.dimension];
  if (type.dimension >= 2 && type.order > 1) {
    std::vector<Vec3> positions;
    for (const std::int64_t node : nodes) positions.push_back(points_[point_of(node, label)]);
    if (Curve curve = fit_curve_(type, positions); curve.order > 1) {
      elements.curves.resize(elements.cells.size());
      elements.curves.push_back(std::move(curve));
    }
  }
  std::vector<int> numbers;
  for (const int signed_number : groups) {
    if (signed_number == INT32_MIN) continue;  // the sign is an orientation
    const int number = numbers.emplace_back(std::abs(signed_number));
    ++group(type.dimension, number).elements;
    if (type.dimension == 1 || type.dimension == 2) {
      elements.faces.push_back({face_key(std::span(cell.vertices).first(type.corners)), number});
    }
  }
  if (type.dimension < 2) return;
  cell.zone = zone_of(type.dimension, std::move(numbers));
  elements.cells.push_back(cell);
  elements.sources.push_back({label, scanner_->position()});
}

ZoneIndex Collector::zone_of(int dimension, std::vector<int> numbers) {
  Elements& elements = by_dimension_[dimension];
  std::ranges::sort(numbers);
  numbers.erase(std::ranges::unique(numbers).begin(), numbers.end());
  const auto [entry, is_new] = elements.zone_of_numbers.try_emplace(numbers, elements.zones.size());
  if (is_new) elements.zones.push_back(std::move(numbers));
  if (elements.zones.size() > std::numeric_limits<ZoneIndex>::max())
    throw scanner_->damaged("its elements are in over 65,535 different sets of groups");
  return entry->second;
}

void Collector::merge_copies(int dimension) {
  Elements& elements = by_dimension_[dimension];
  std::vector<Cell>& cells = elements.cells;
  const std::vector<LocalIndex> original = find_originals(cells);
  for (LocalIndex i = 0; i < count(cells); ++i) {
    if (original[i] == i) continue;
    ZoneIndex& zone = cells[original[i]].zone;
    zone = zone_of(dimension, joined<int>({elements.zones[zone], elements.zones[cells[i].zone]}));
  }
  if (!elements.curves.empty()) elements.curves.resize(original.size());
  std::size_t kept = 0;
  for (LocalIndex i = 0; i < count(original); ++i) {
    if (original[i] != i) continue;
    cells[kept] = cells[i];
    if (!elements.curves.empty()) std::swap(elements.curves[kept], elements.curves[i]);
    elements.sources[kept++] = elements.sources[i];
  }
  cells.resize(kept);
  elements.curves.resize(std::min(kept, elements.curves.size()));
}

std::vector<Zone> Collector::used_zones(int dimension, std::span<const Group> groups,
                                        std::span<Cell> cells) {
  std::vector<Zone> zones;
  std::map<ZoneIndex, ZoneIndex> new_index;
  for (Cell& cell : cells) {
    const auto [entry, is_new] = new_index.try_emplace(cell.zone, zones.size());
    const std::vector<int>& numbers = by_dimension_[dimension].zones[cell.zone];
    cell.zone = entry->second;
    if (!is_new) continue;
    Zone& zone = zones.emplace_back();
    for (int g = 0; g < count(groups); ++g) {
      if (groups[g].dimension == dimension && std::ranges::binary_search(numbers, groups[g].number))
        zone.groups.push_back(g);
    }
  }
  if (zones.size() == 1 && zones[0].groups.empty()) zones.clear();
  return zones;
}

void Collector::flatten(Elements& elements, const Origin& file) {
  BoundingBox box;
  for (const Cell& cell : elements.cells) {
    for (const LocalIndex vertex : cell.corners()) box.add(points_[vertex]);
  }
  if (box.max[2] - box.min[2] > 1e-9 * box.diagonal()) {
    throw input_error(file,
                      "the mesh has no volume cells, and its surfaces do not lie in one plane of "
                      "constant z. For 3D, mesh with 'gmsh -3' and add a Physical Volume; for 2D, "
                      "draw the domain in the x-y plane.");
  }
  for (Vec3& point : points_) point[2] = 0;
  for (Curve& curve : elements.curves) {
    for (Vec3& bend : curve.bends) bend[2] = 0;
  }
}

LoadedMesh Collector::finish(const std::string& file_name) && {
  const Origin file{file_name};
  const int dimension = by_dimension_[3].cells.empty() ? 2 : 3;
  Elements& elements = by_dimension_[dimension];
  if (elements.cells.empty()) {
    throw input_error(file,
                      "the mesh has no cells. Once there is any physical group, gmsh saves only "
                      "what is in one: add a Physical Surface or Volume for the fluid. If the file "
                      "is truncated, export it again.");
  }
  if (dimension == 2) flatten(elements, file);
  point_of_label_ = {};

  merge_copies(dimension);

  MeshDescription description{.dimension = dimension,
                              .points = std::move(points_),
                              .cells = std::move(elements.cells),
                              .tagged_faces = std::move(by_dimension_[dimension - 1].faces),
                              .curves = std::move(elements.curves)};
  std::map<int, int> place_of_face_group;
  for (const auto& [key, each] : groups_) {
    if (each.dimension == dimension - 1)
      place_of_face_group[each.number] = count(description.groups);
    description.groups.push_back(each);
  }
  for (TaggedFace& face : description.tagged_faces) face.group = place_of_face_group.at(face.group);
  description.zones = used_zones(dimension, description.groups, description.cells);
  description.origin_of_cell = [&](LocalIndex cell) {
    const auto [label, position] = elements.sources[cell];
    return Origin{fmt::format("{}: element {}", scanner_->origin(position).place, label)};
  };

  return {.mesh = build_mesh(std::move(description))};
}

}  // namespace rotini::gmsh
