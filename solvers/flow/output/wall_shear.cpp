#include "solvers/flow/output/wall_shear.hpp"

namespace rotini {
namespace {

/// Collective.
std::vector<double> wall_areas(const FlowDomain& domain) {
  std::vector<double> areas = domain.space.zeros(1);
  for (const FaceShare& share : domain.shares)
    areas[share.node] += domain.conditions[share.patch].is_wall() ? share.area : 0;
  domain.space.sum_everywhere(areas, 1, Quantity::scalar);
  return areas;
}

}  // namespace

WallShear::WallShear(const FlowDomain& domain, const FluidSettings& fluid)
    : domain_(&domain),
      fluid_(&fluid),
      wall_areas_(wall_areas(domain)),
      // A wall has the say at its nodes alone.
      gradients_(domain, [&domain, areas = std::span(wall_areas_)](int patch, LocalIndex node) {
        const BoundaryCondition& condition = domain.conditions[patch];
        return condition.is_wall() || (condition.is<GivenVelocity>() && areas[node] == 0);
      }) {}

std::vector<double> WallShear::shear_of(std::span<const double> stresses,
                                        const FieldView& velocity) const {
  const int dimension = domain_->dimension();
  std::vector<double> shear = domain_->space.zeros(dimension);
  for (LocalIndex node = 0; node < domain_->space.nodes(); ++node) {
    if (!gradients_.has(node)) continue;
    const Vec3 normal = gradients_.normal(node);
    const bool is_inlet = wall_areas_[node] == 0 &&
                          std::abs(dot(velocity[node], normal)) > facet_sine * norm(velocity[node]);
    if (is_inlet) continue;
    const std::vector<double>& added = domain_->added_viscosity;
    const double ratio = added.empty() ? 1 : 1 + (added[node] / fluid_->viscosity);
    Vec3 traction;
    for (int i = 0; i < dimension; ++i) {
      for (int j = 0; j < dimension; ++j)
        traction[i] -=
            stresses[flat(node, symmetric_size(dimension), symmetric_index(i, j))] * normal[j];
    }
    store_vector(ratio * (traction - dot(traction, normal) * normal), shear, node, dimension,
                 dimension);
  }
  return shear;
}

WallGradients::Fluxes WallShear::operator()(const FieldView& velocity) {
  const auto law = [&](const Mat3& gradient, std::span<double> stress) {
    const Mat3 strain = gradient + transposed(gradient);
    const double ratio =
        fluid_->model.has_law() ? fluid_->model.ratio_at(std::pow(norm(strain), 2) / 2) : 1;
    for (int c = 0; c < count(stress); ++c)
      stress[c] = ratio * fluid_->viscosity * strain[symmetric_row(c)][symmetric_column(c)];
  };
  const auto [on_wall, in_cells] =
      gradients_(velocity, law, symmetric_size(domain_->dimension()), Quantity::symmetric_tensor);
  WallGradients::Fluxes shear{shear_of(on_wall, velocity), shear_of(in_cells, velocity)};
  if (const std::optional<WallFunctions>& laws = domain_->wall_functions) {
    const std::vector<double> of_laws =
        laws->layers().mean_of([&](const WallLink& link) { return laws->shear(link, velocity); });
    for (int i = 0; i < count(of_laws); ++i) {
      if (laws->layers().has(i / domain_->dimension()))
        shear.on_wall[i] = shear.in_cells[i] = of_laws[i];
    }
  }
  return shear;
}

}  // namespace rotini
