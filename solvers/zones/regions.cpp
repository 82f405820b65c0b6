#include "solvers/zones/regions.hpp"

#include <algorithm>
#include <limits>
#include <set>

#include "phasta_core/support/spelling.hpp"

namespace rotini {
namespace {

std::vector<std::string> labels_of(const Mesh& mesh, const std::set<int>& groups) {
  std::vector<std::string> labels;
  for (const int group : groups) labels.push_back(mesh.groups[group].label());
  return labels;
}

Error unknown_zone(const Mesh& mesh, const ZoneSettings& zone) {
  std::set<int> groups;
  for (const Zone& each : mesh.zones) groups.insert(each.groups.begin(), each.groups.end());
  const std::vector<std::string> labels = labels_of(mesh, groups);
  const std::string choice = labels.empty()
                                 ? fmt::format("It has none: add a Physical {} in gmsh",
                                               mesh.dimension == 2 ? "Surface" : "Volume")
                                 : fmt::format("Use one of: {}", listed(labels));
  return input_error(zone.origin,
                     "the mesh has no group of cells '{}'.{} {}, or pick the cells with a formula, "
                     "as in [zone.{}] where = \"x > 1\".",
                     zone.name, suggestion(zone.name, labels), choice, zone.name);
}

/// For each cell, `Region::number`. Collective.
std::vector<int> region_numbers(const Communicator& comm, std::span<const ZoneSettings> zones,
                                const Mesh& mesh) {
  std::vector<int> numbers(mesh.cells.size());
  for (int number = 1; number <= count(zones); ++number) {
    const ZoneSettings& zone = zones[number - 1];
    const std::vector<int> in_group = sets_in_group(mesh, mesh.zones, zone.name);
    if (!zone.where && in_group.empty()) throw unknown_zone(mesh, zone);
    comm.agree([&] {
      for (LocalIndex k = 0; k < count(numbers); ++k) {
        const Cell& cell = mesh.cells[k];
        if (zone.where ? (*zone.where)(centre_of(mesh, cell), 0) == 0
                       : !std::ranges::binary_search(in_group, cell.zone))
          continue;
        if (numbers[k] != 0) {
          throw input_error(zone.origin,
                            "the zones '{}' and '{}' overlap, as in the cell at {}. A cell can be "
                            "in only one, so change their groups or their 'where'.",
                            zones[numbers[k] - 1].name, zone.name,
                            format_point(centre_of(mesh, cell), mesh.dimension));
        }
        numbers[k] = number;
      }
    });
    if (comm.any(std::ranges::count(numbers, number) > 0)) continue;
    throw input_error(zone.origin,
                      "no cell has its centre in the zone '{}'. The mesh reaches {}. Correct "
                      "'where', or refine the mesh.",
                      zone.name,
                      format_box(comm.enclose(bounding_box(mesh.points)), mesh.dimension));
  }
  return numbers;
}

}  // namespace

void assign_regions(const Communicator& comm, std::span<const ZoneSettings> zones, Mesh& mesh) {
  if (zones.empty()) {
    for (Zone& zone : mesh.zones) zone.region = {};
    return;
  }
  const std::vector<int> numbers = region_numbers(comm, zones, mesh);
  // The mesh's own zones are split, so that each lies in one region.
  using Piece = std::array<int, 2>;  // a zone of the mesh, and the number of a region
  std::set<Piece> own;
  for (LocalIndex k = 0; k < count(numbers); ++k) own.insert({mesh.cells[k].zone, numbers[k]});
  const std::vector<Piece> pieces = comm.unite(own);
  require(pieces.size() <= std::numeric_limits<ZoneIndex>::max(), "the zones are too many");

  std::vector<Zone> split;
  for (const auto& [zone, number] : pieces) {
    split.push_back({mesh.zones.empty() ? std::vector<int>() : mesh.zones[zone].groups,
                     {number > 0 && zones[number - 1].type == ZoneSettings::Type::solid, number}});
  }
  mesh.zones = std::move(split);
  for (LocalIndex k = 0; k < count(numbers); ++k) {
    ZoneIndex& zone = mesh.cells[k].zone;
    zone = static_cast<ZoneIndex>(std::ranges::lower_bound(pieces, Piece{zone, numbers[k]}) -
                                  pieces.begin());
  }
}

std::vector<std::string> groups_left_as_fluid(const Mesh& mesh) {
  std::set<std::vector<int>> kinds;
  std::set<int> groups;
  for (const Zone& zone : mesh.zones) {
    if (zone.region.number > 0 || zone.groups.empty()) continue;
    kinds.insert(zone.groups);
    groups.insert(zone.groups.begin(), zone.groups.end());
  }
  return kinds.size() > 1 ? labels_of(mesh, groups) : std::vector<std::string>();
}

}  // namespace rotini
