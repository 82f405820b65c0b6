#include "bc/conditions.hpp"

#include <algorithm>
#include <map>

#include "phasta_core/support/spelling.hpp"

namespace rotini {
namespace {

/// Collective.
Error missing_condition(const Communicator& comm, const Mesh& mesh, int patch,
                        const Origin& origin) {
  const std::vector<int>& groups = mesh.patches[patch].groups;
  if (!groups.empty()) {
    const std::string label = mesh.groups[groups[0]].label();
    const bool needs_quotes =
        label.find_first_not_of(
            "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-") !=
        std::string::npos;
    return input_error(origin,
                       "the boundary '{0}' has no condition. Add a table [boundary.{1}{0}{1}], or "
                       "[boundary.default] for all that are not named. The boundaries are: {2}.",
                       label, needs_quotes ? "\"" : "", listed(boundary_labels(mesh)));
  }
  const GlobalIndex faces = std::ranges::count(mesh.boundary, patch, &BoundaryFace::patch);
  Vec3 example;
  if (faces > 0) {
    example = centre_of(mesh, *std::ranges::find(mesh.boundary, patch, &BoundaryFace::patch));
  }
  comm.broadcast(example, comm.rank_of_max(faces > 0 ? 1 : 0));
  return input_error(
      origin,
      "{} boundary faces, such as the one at {}, are in no physical group and have no "
      "condition. Put them in a group in the mesh, or add [boundary.default].",
      comm.sum(faces), format_point(example, mesh.dimension));
}

/// Whether two conditions are the two sides of one periodic pair.
bool are_partners(const Mesh& mesh, const BoundaryCondition& a, const BoundaryCondition& b) {
  return a.is<Periodic>() && b.is<Periodic>() &&
         patches_of(mesh, a.as<Periodic>()->partner) == patches_of(mesh, b.boundary) &&
         patches_of(mesh, b.as<Periodic>()->partner) == patches_of(mesh, a.boundary);
}

/// The patches of a named boundary on which its condition acts. Throws an input error if it cannot
/// act where it is meant to.
std::vector<int> patches_under(const Mesh& mesh, const BoundaryCondition& condition) {
  std::vector<int> patches = patches_of(mesh, condition.boundary);
  const auto is_interface = [&](int patch) {
    return mesh.patches[patch].kind == Patch::Kind::interface;
  };
  if (!condition.is<Wall, Slip, GivenVelocity>() && std::ranges::any_of(patches, is_interface)) {
    throw input_error(
        condition.boundary.origin,
        "'{}' has faces between the fluid and a solid. Make it a \"wall\", or remove the table.",
        condition.boundary.name);
  }
  if (condition.is<Periodic>()) return patches;
  std::erase_if(patches, [&](int patch) {
    return mesh.patches[patch].region.is_solid || mesh.patches[patch].kind == Patch::Kind::section;
  });
  if (patches.empty() && !condition.is<Wall, Slip>()) {
    throw input_error(condition.boundary.origin,
                      "no face of '{}' bounds the fluid: they lie on a solid or inside the mesh. "
                      "Remove the table, or check the zones.",
                      condition.boundary.name);
  }
  return patches;
}

}  // namespace

const VectorFormula* BoundaryCondition::velocity_formula() const {
  if (is_far_field()) return &as<Outflow>()->free_stream;
  return is<GivenVelocity>() ? &as<GivenVelocity>()->velocity : nullptr;
}

const VectorFormula* BoundaryCondition::displacement() const {
  const VectorFormula* formula = is<Wall>() ? &as<Wall>()->displacement : nullptr;
  if (is<GivenVelocity>()) formula = &as<GivenVelocity>()->displacement;
  return formula != nullptr && !formula->components.empty() ? formula : nullptr;
}

const BoundaryCondition* BoundarySettings::find(
    const std::function<bool(const BoundaryCondition&)>& is_wanted) const {
  const auto found = std::ranges::find_if(named, is_wanted);
  if (found != named.end()) return &*found;
  return fallback && is_wanted(*fallback) ? &*fallback : nullptr;
}

Holding BoundaryCondition::holding() const {
  if (const auto* fluxes = as<GivenFluxes>()) {
    // Its vertices are held in the directions in which it gives no stress. A wall's zeros stand for
    // none.
    if (fluxes->is_wall || (!fluxes->pressure && !fluxes->shear)) return Holding::all;
    return fluxes->pressure ? Holding::none : Holding::some;
  }
  if (holds_velocity() || is_far_field()) return Holding::all;
  return is<Slip, Frame>() ? Holding::some : Holding::none;
}

bool BoundaryCondition::depends_on_time() const {
  if (moves_mesh()) return true;
  if (const auto* given = as<GivenVelocity>()) return given->velocity.depends_on_time();
  if (const auto* inlet = as<FlowRate>()) return inlet->flow_rate.depends_on_time();
  if (const auto* given = as<GivenTraction>()) return given->traction.depends_on_time();
  if (const auto* outflow = as<Outflow>())
    return outflow->pressure.depends_on_time() || outflow->free_stream.depends_on_time();
  const auto* frame = as<Frame>();
  return frame != nullptr &&
         (std::ranges::any_of(frame->directions, &VectorFormula::depends_on_time) ||
          std::ranges::any_of(frame->values, &Formula::depends_on_time));
}

std::vector<std::vector<int>> patches_by_table(const PatchConditions& conditions,
                                               bool (*is_wanted)(const BoundaryCondition&)) {
  std::map<std::string, std::vector<int>> by_name;
  for (int patch = 0; patch < count(conditions); ++patch) {
    if (is_wanted(conditions[patch])) by_name[conditions[patch].boundary.name].push_back(patch);
  }
  std::vector<std::vector<int>> all;
  for (const auto& [name, patches] : by_name) all.push_back(patches);
  return all;
}

PatchConditions assign_conditions(const Communicator& comm, const Mesh& mesh,
                                  const BoundarySettings& settings) {
  std::vector<const BoundaryCondition*> chosen(mesh.patches.size(), nullptr);
  for (const BoundaryCondition& condition : settings.named) {
    for (const int patch : patches_under(mesh, condition)) {
      // Two tables that each give a flow cannot both be met on one face.
      if (chosen[patch] != nullptr &&
          (chosen[patch]->kind != condition.kind || condition.is_lumped()))
        throw overlap_error(chosen[patch]->boundary, condition.boundary);
      chosen[patch] = &condition;
    }
  }
  for (const BoundaryCondition& condition : settings.named) {
    const auto* periodic = condition.as<Periodic>();
    if (periodic == nullptr) continue;
    for (const int patch : patches_of(mesh, periodic->partner)) {
      if (chosen[patch] == nullptr) {
        chosen[patch] = &condition;
      } else if (chosen[patch] == &condition) {
        throw input_error(periodic->partner.origin,
                          "'{}' cannot be its own periodic partner. Name the opposite boundary.",
                          condition.boundary.name);
      } else if (!are_partners(mesh, condition, *chosen[patch])) {
        throw input_error(periodic->partner.origin,
                          "the periodic partner '{}' already has a condition, from {}. Remove one "
                          "of the two.",
                          periodic->partner.name, chosen[patch]->boundary.origin.place);
      }
    }
  }

  PatchConditions conditions;
  for (int patch = 0; patch < count(chosen); ++patch) {
    const auto& [groups, kind, region] = mesh.patches[patch];
    if (patch < count(settings.of_patches)) {
      conditions.push_back({{"", settings.origin}, settings.of_patches[patch]});
    } else if (chosen[patch] != nullptr) {
      conditions.push_back(*chosen[patch]);
    } else if (region.is_solid || kind == Patch::Kind::section) {
      conditions.push_back({{"", settings.origin}, NoCondition{}});
    } else if (kind == Patch::Kind::interface) {
      conditions.push_back(
          {{groups.empty() ? "" : mesh.groups[groups[0]].label(), settings.origin}, Wall{}});
    } else if (settings.fallback) {
      conditions.push_back(*settings.fallback);
    } else {
      throw missing_condition(comm, mesh, patch, settings.origin);
    }
    conditions.back().is_on_solid = region.is_solid;
  }
  return conditions;
}

Error overlap_error(const BoundaryName& first, const BoundaryName& second) {
  return input_error(second.origin,
                     "'{}' and '{}' share faces but have different conditions. Give a condition to "
                     "only one of them; boundary.default covers what is left.",
                     first.name, second.name);
}

}  // namespace rotini
