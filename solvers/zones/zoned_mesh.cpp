#include "solvers/zones/zoned_mesh.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "phasta_core/mesh/region_borders.hpp"
#include "phasta_core/mesh/slit.hpp"
#include "phasta_core/support/spelling.hpp"
#include "solvers/zones/regions.hpp"

namespace rotini {
namespace {

constexpr int no_patch = -1;

/// What a case makes of the faces of an inner patch that have fluid on both sides.
enum class Use : std::uint8_t { none, section, thin_wall };

std::vector<Use> uses_of_inner_patches(const Mesh& mesh, const ProblemSettings& settings) {
  std::vector<Use> uses(mesh.inner_patches.size());
  const auto mark = [&](const BoundaryName& boundary, Use use) {
    for (const int patch : sets_in_group(mesh, mesh.inner_patches, boundary.name))
      uses[patch] = std::max(uses[patch], use);
  };
  for (const BoundaryCondition& condition : settings.boundaries.named) {
    if (condition.is<Wall, Slip>()) mark(condition.boundary, Use::thin_wall);
  }
  for (const auto* names : {&settings.monitored_boundaries, &settings.surfaces}) {
    for (const BoundaryName& name : *names) {
      // A group that also has outer faces means those.
      if (!sets_in_group(mesh, mesh.patches, name.name).empty()) continue;
      mark(name, Use::section);
      const Choice choice{name.origin, "a monitored surface inside the mesh"};
      const bool is_section =
          std::ranges::any_of(sets_in_group(mesh, mesh.inner_patches, name.name),
                              [&](int patch) { return uses[patch] == Use::section; });
      choice.refuse(is_section && (settings.planes || settings.mesh_mover() != nullptr),
                    settings.planes ? "modes along z" : "a mesh that moves",
                    "Take it out of the list.");
    }
  }
  return uses;
}

/// What the faces of a new patch share. The order puts the patches that a file can hold first.
struct PatchKey {
  Patch::Kind kind = Patch::Kind::outer;
  int outer = no_patch;  ///< the patch that they were in
  int inner = no_patch;  ///< or the inner patch
  Region region;
  int solid = 0;  ///< the number of the region beyond an interface

  auto operator<=>(const PatchKey&) const = default;
};

/// The group that has a solid zone's faces. It is added unless another group of faces has that
/// name.
std::optional<int> group_for_solid(Mesh& mesh, const std::string& name) {
  constexpr int no_number = -1;
  for (int group = 0; group < count(mesh.groups); ++group) {
    const Group& each = mesh.groups[group];
    if (each.dimension != mesh.dimension - 1 ||
        (each.label() != name && std::to_string(each.number) != name))
      continue;
    return each.number == no_number ? std::optional(group) : std::nullopt;
  }
  mesh.groups.push_back({.name = name, .number = no_number, .dimension = mesh.dimension - 1});
  return count(mesh.groups) - 1;
}

/// Replaces the boundary and its patches. Collective.
void set_boundary(const Communicator& comm, const std::vector<std::pair<CellSide, PatchKey>>& faces,
                  const ProblemSettings& settings, Mesh& mesh) {
  std::set<PatchKey> own;
  for (const auto& [side, key] : faces) own.insert(key);
  const std::vector<PatchKey> keys = comm.unite(own);
  std::vector<Patch> patches;
  for (const auto& [kind, outer, inner, region, solid] : keys) {
    Patch& patch = patches.emplace_back(Patch{{}, kind, region});
    if (outer != no_patch) patch.groups = mesh.patches[outer].groups;
    if (inner != no_patch) patch.groups = mesh.inner_patches[inner].groups;
    if (solid == 0) continue;
    if (const std::optional<int> group = group_for_solid(mesh, settings.zones[solid - 1].name))
      patch.groups.push_back(*group);
  }
  mesh.patches = std::move(patches);
  mesh.boundary.clear();
  for (const auto& [side, key] : faces)
    mesh.boundary.push_back(
        {side, static_cast<int>(std::ranges::lower_bound(keys, key) - keys.begin())});
}

}  // namespace

std::optional<Mesh> zoned_mesh(const Communicator& comm, const Mesh& mesh,
                               const ProblemSettings& settings) {
  const std::vector<Use> uses = uses_of_inner_patches(mesh, settings);
  const auto is_zoned = [](const auto& set) { return set.region != Region(); };
  const auto is_added = [](const Patch& patch) { return patch.kind != Patch::Kind::outer; };
  if (settings.zones.empty() && std::ranges::count(uses, Use::none) == count(uses) &&
      std::ranges::none_of(mesh.zones, is_zoned) && std::ranges::none_of(mesh.patches, is_added))
    return std::nullopt;

  Mesh zoned = mesh;
  assign_regions(comm, settings.zones, zoned);
  std::vector<std::pair<CellSide, PatchKey>> faces;
  for (const BoundaryFace& face : mesh.boundary) {
    if (!is_added(mesh.patches[face.patch]))
      faces.push_back({face, {.outer = face.patch, .region = zoned.region_of(face.cell)}});
  }

  std::map<std::pair<LocalIndex, int>, PatchKey> interfaces;
  for (const BorderFace& face :
       zoned.has_solids() ? region_borders(comm, zoned) : std::vector<BorderFace>()) {
    const Region own = zoned.region_of(face.cell);
    if (!own.is_solid && face.beyond.is_solid)
      interfaces[{face.cell, face.side}] = {
          .kind = Patch::Kind::interface, .region = own, .solid = face.beyond.number};
  }

  std::vector<CellSide> thin_walls;
  zoned.inner_faces.clear();
  for (const InnerFace& face : mesh.inner_faces) {
    const Region region = zoned.region_of(face.cell);
    const auto interface = interfaces.find({face.cell, face.side});
    if (interface != interfaces.end()) interface->second.inner = face.patch;
    const Use use = region.is_solid || interface != interfaces.end() ? Use::none : uses[face.patch];
    if (use == Use::thin_wall) {
      thin_walls.push_back(face);
      faces.push_back({face, {.inner = face.patch, .region = region}});
      continue;
    }
    zoned.inner_faces.push_back(face);
    if (use == Use::section && face.is_behind)
      faces.push_back(
          {face, {.kind = Patch::Kind::section, .inner = face.patch, .region = region}});
  }
  for (const auto& [side, key] : interfaces) faces.push_back({{side.first, side.second}, key});

  if (comm.any(!thin_walls.empty())) slit(comm, zoned, thin_walls);
  set_boundary(comm, faces, settings, zoned);
  return zoned;
}

std::vector<std::string> notices_of_unused_groups(const Communicator& comm, const Mesh& mesh) {
  std::vector<std::string> notices;
  if (const std::vector<std::string> labels = groups_left_as_fluid(mesh); !labels.empty()) {
    notices.push_back(
        fmt::format("the groups of cells {} are all taken as the same fluid. To make one a solid, "
                    "add a table such as [zone.NAME] with type = \"solid\".",
                    listed(labels)));
  }
  // The sides of inner faces in each group, less two for each face that has become part of the
  // boundary.
  std::vector<double> sides(mesh.groups.size());
  for (const InnerFace& face : mesh.inner_faces) {
    for (const int group : mesh.inner_patches[face.patch].groups) ++sides[group];
  }
  for (const BoundaryFace& face : mesh.boundary) {
    const Patch& patch = mesh.patches[face.patch];
    for (const int group : patch.groups) sides[group] -= patch.kind != Patch::Kind::outer ? 2 : 0;
  }
  if (!mesh.inner_patches.empty()) comm.sum_in_place(sides);
  for (int group = 0; group < count(sides); ++group) {
    const std::string label = mesh.groups[group].label();
    const auto is_its_section = [&](const Patch& patch) {
      return patch.kind == Patch::Kind::section && std::ranges::count(patch.groups, group) > 0;
    };
    if (std::ranges::any_of(mesh.patches, is_its_section)) {
      notices.push_back(
          fmt::format("'{0}' is monitored as a section, and the fluid passes through it. For a "
                      "thin wall, give [boundary.{0}] the type \"wall\".",
                      label));
    }
    if (sides[group] > 0) {
      notices.push_back(
          fmt::format("{0} faces of the group '{1}' lie between two cells, and have no effect "
                      "there. For a thin wall in the fluid, give [boundary.{1}] the type \"wall\".",
                      sides[group] / 2, label));
    } else if (mesh.groups[group].interior_faces > 0 && mesh.inner_patches.empty()) {
      notices.push_back(
          fmt::format("the mesh was stored without the faces of '{}' that lie between two cells. "
                      "To use them as a thin wall or to monitor them, partition its source again.",
                      label));
    }
  }
  return notices;
}

}  // namespace rotini
