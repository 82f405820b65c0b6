#include "solvers/scalar/scalar_walls.hpp"

#include "solvers/monitors/samples.hpp"
#include "solvers/monitors/wall_resolution.hpp"

namespace rotini {

ScalarWalls::ScalarWalls(const Domain& domain, const ScalarSystem& system)
    : domain_(&domain),
      system_(&system),
      gradients_(domain, [this](int patch, LocalIndex /*node*/) {
        return has_recovered_flux(patch) && !domain_->conditions[patch].is_on_solid;
      }) {
  if (!domain.has_solids) return;
  solid_gradients_.emplace(
      domain,
      [this](int patch, LocalIndex /*node*/) {
        return has_recovered_flux(patch) && domain_->conditions[patch].is_on_solid;
      },
      true);
}

bool ScalarWalls::has_recovered_flux(int patch) const {
  return has_value(patch) || domain_->space.mesh().patches[patch].kind == Patch::Kind::interface;
}

bool ScalarWalls::has_value(int patch) const {
  return system_->is_wall(patch) && system_->condition(patch).value;
}

WallGradients::Fluxes ScalarWalls::gradients_of(WallGradients& recovery,
                                                std::span<const double> values) const {
  const auto law = [](const Mat3& gradient, std::span<double> row) {
    store_vector(gradient[0], row, 0, 0, count(row));
  };
  return recovery({values}, law, domain_->dimension(), Quantity::vector);
}

std::vector<double> ScalarWalls::fluxes(double time, std::span<const double> values) {
  const Space& space = domain_->space;
  const int d = space.dimension();
  const auto [in_fluid, in_first_cells] = gradients_of(gradients_, values);
  const std::vector<double> in_solids =
      solid_gradients_ ? gradients_of(*solid_gradients_, values).on_wall : std::vector<double>();
  const std::vector<PatchMaterial> materials = system_->materials().of_patches(space.mesh());
  std::vector<double> integrals = space.zeros(1);
  std::vector<double> areas = integrals;
  space.comm().agree([&, &in_fluid = in_fluid, &in_first_cells = in_first_cells] {
    for (const auto& [node, patch, area, normal] : domain_->shares) {
      if (!system_->is_wall(patch)) continue;
      const ScalarCondition& condition = system_->condition(patch);
      const Vec3 x = space.position(node);
      const bool has_law = domain_->conditions[patch].has_wall_law();
      const std::vector<double>& gradients = domain_->conditions[patch].is_on_solid ? in_solids
                                             : has_law                              ? in_first_cells
                                                                                    : in_fluid;
      const double conductivity =
          has_law ? materials[patch].capacity * system_->assembler().wall_diffusivity(
                                                    node, space.mesh().patches[patch].region, time)
                  : materials[patch].conductivity(x, time);
      integrals[node] +=
          has_recovered_flux(patch)
              ? conductivity * dot(load_vector(gradients, node, d, d), normal)
              : area * (condition.flux(x, time) - (condition.robin(x, time) * values[node]));
      areas[node] += area;
    }
  });
  space.sum_everywhere(integrals, 1, Quantity::scalar);
  space.sum_everywhere(areas, 1, Quantity::scalar);
  for (LocalIndex node = 0; node < space.nodes(); ++node)
    integrals[node] =
        areas[node] > 0 ? system_->settings().capacity * integrals[node] / areas[node] : 0;
  return integrals;
}

std::vector<Warning> ScalarWalls::warnings(std::span<const double> values) {
  const int d = domain_->dimension();
  const std::vector<double> gradients = gradients_of(gradients_, values).in_cells;
  std::vector<double> on_edge;  // of the fluid, where no undershoot widens the range
  for (const FaceShare& share : domain_->shares) {
    if (domain_->conditions[share.patch].bounds_fluid()) on_edge.push_back(values[share.node]);
  }
  const auto [least, most] =
      range_of(domain_->space.comm(), domain_->has_solids ? on_edge : values);
  const double range = most - least;
  if (!(range > 1e-6 * std::max(most, -least))) return {};
  const auto judge = [&](LocalIndex node) -> LayerVerdict {
    const double share =
        std::abs(dot(load_vector(gradients, node, d, d), gradients_.normal(node))) *
        gradients_.height(node) / range;
    return {share > 0.5, std::min(share, 1.0)};
  };
  const std::string& name = system_->settings().name;
  std::vector<Warning> warnings;
  for (const auto& [condition, area, share] : unresolved_walls(
           *domain_,
           [&](int patch) {
             const BoundaryCondition& of_flow = domain_->conditions[patch];
             return has_recovered_flux(patch) && !of_flow.is_on_solid && !of_flow.has_wall_law();
           },
           judge)) {
    warnings.push_back(
        {fmt::format("layer of {} on {}", name, condition->boundary.name),
         fmt::format(
             "the mesh does not resolve the boundary layer of '{}' on {:.0f}% of {}, where "
             "the first cell takes {:.0f}% of its range. Its flux there may be far off. Add "
             "layers of thin cells.",
             name, 100 * area, name_of(*condition), 100 * share)});
  }
  return warnings;
}

}  // namespace rotini
