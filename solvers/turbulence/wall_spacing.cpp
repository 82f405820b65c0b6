#include "solvers/turbulence/wall_spacing.hpp"

#include <map>

#include "solvers/monitors/wall_resolution.hpp"

namespace rotini {
namespace {

double y_plus_of(const TurbulenceDomain& domain, const WallLink& link, const FieldView& velocity) {
  const WallLayers& layers = domain.layers();
  return layers.friction(link, layers.slip(link, velocity)).velocity * link.height /
         domain.viscosity();
}

/// Whether a link's cell is neither one of a layer nor flat. Upwinding there diffuses across the
/// flow about as much as the eddies do.
bool lacks_layer(const Space& space, const WallLink& link) {
  const FaceBlock& block = space.face_blocks()[link.face_block];
  const std::vector<int>& side = reference_cell(block.shape).sides[block.side];
  const auto corner = [&](int k) {
    return space.position(block.ien(link.place % block.stride(), side[k]));
  };
  return block.nshl != 2 * count(side) && link.height > 0.02 * norm(corner(1) - corner(0));
}

std::vector<Warning> warnings_of_shapes(const TurbulenceDomain& domain) {
  std::vector<bool> lacks(domain.space().nodes());
  for (const WallLink& link : domain.layers().links())
    lacks[link.node] = lacks_layer(domain.space(), link);
  std::vector<Warning> warnings;
  for (const auto& [condition, share, unused] : unresolved_walls(
           domain.flow(), [&](int patch) { return domain.is_wall(patch); },
           [&](LocalIndex node) { return LayerVerdict{lacks[node]}; })) {
    warnings.push_back(
        {"shapes on " + condition->boundary.name,
         fmt::format("{:.0f}% of {} has no layers of cells. A turbulence model may then miss its "
                     "friction by 20% or more. Add layers of prisms, or in 2D of quadrilaterals.",
                     100 * share, name_of(*condition))});
  }
  return warnings;
}

}  // namespace

void add_wall_spacings(const TurbulenceDomain& domain, const FieldView& velocity,
                       std::vector<NamedValue>& columns) {
  const PatchConditions& conditions = domain.flow().conditions;
  const auto name_of_wall = [&](int patch) -> std::string {
    const Mesh& mesh = domain.space().mesh();
    const std::vector<int>& groups = mesh.patches[patch].groups;
    if (conditions[patch].boundary.name == "default" && !groups.empty())
      return mesh.groups[groups[0]].label();
    return conditions[patch].boundary.name.empty() ? "walls" : conditions[patch].boundary.name;
  };
  struct Sums {
    std::array<double, 2> integrals{};  ///< of y⁺, and of 1
    double most = 0;
  };
  std::map<std::string, Sums> walls;
  std::vector<Sums*> of_patch(conditions.size());
  for (int patch = 0; patch < count(conditions); ++patch) {
    if (domain.is_wall(patch)) of_patch[patch] = &walls[name_of_wall(patch)];
  }
  for (const WallLink& link : domain.layers().links()) {
    const double y_plus = y_plus_of(domain, link, velocity);
    Sums& sums = *of_patch[link.patch];
    sums = {{sums.integrals[0] + (link.area * y_plus), sums.integrals[1] + link.area},
            std::max(sums.most, y_plus)};
  }
  const Communicator& comm = domain.space().comm();
  for (auto& [name, sums] : walls) {
    comm.sum_in_place(sums.integrals);
    columns.insert(columns.end(), {{name + ".y_plus", sums.integrals[0] / sums.integrals[1]},
                                   {name + ".y_plus_max", comm.max(sums.most)}});
  }
}

std::vector<Warning> wall_spacing_warnings(const TurbulenceDomain& domain,
                                           const FieldView& velocity, bool is_solved) {
  std::vector<Warning> warnings = warnings_of_shapes(domain);
  if (!is_solved) return warnings;
  constexpr double most_when_resolved = 2.5;
  constexpr double most_under_law = 1000;
  std::vector<double> y_pluses = domain.space().zeros(1);
  std::vector<bool> has_law(y_pluses.size());
  for (const WallLink& link : domain.layers().links()) {
    y_pluses[link.node] = y_plus_of(domain, link, velocity);
    has_law[link.node] = domain.flow().conditions[link.patch].has_wall_law();
  }
  const auto judge = [&](LocalIndex node) -> LayerVerdict {
    return {y_pluses[node] > (has_law[node] ? most_under_law : most_when_resolved), y_pluses[node]};
  };
  for (const auto& [condition, share, y_plus] :
       unresolved_walls(domain.flow(), [&](int patch) { return domain.is_wall(patch); }, judge)) {
    const char* const remedy =
        condition->has_wall_law()
            ? "That is likely beyond the logarithmic layer. Use thinner cells, for a y+ below 300."
        : condition->is<Wall>()
            ? "A resolved wall needs a y+ near 1. Use thinner cells, or give turbulence.walls = "
              "\"function\"."
            : "A wall with a given velocity is always resolved, and needs a y+ near 1. Use thinner "
              "cells.";
    warnings.push_back(
        {"layer " + condition->boundary.name,
         fmt::format("on {:.0f}% of {} the first nodes lie at y+ = {:.3g}, so its friction may be "
                     "far off. {}",
                     100 * share, name_of(*condition), y_plus, remedy)});
  }
  return warnings;
}

}  // namespace rotini
