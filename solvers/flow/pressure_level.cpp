#include "solvers/flow/pressure_level.hpp"

#include "phasta_core/support/fast_sum.hpp"

namespace rotini {

PressureLevel::PressureLevel(const FlowDomain& domain) : domain_(&domain) {
  const Space& space = domain.space;
  const int width = domain.width();
  std::vector<double> sums = space.zeros(width);  // ∫ N n dΓ, then ∫ N dΓ
  for (const FaceShare& share : domain.shares) {
    // Where the cell's own pressure pushes back, a constant has no effect.
    const auto* fluxes = domain.conditions[share.patch].as<GivenFluxes>();
    if (fluxes != nullptr && !fluxes->pressure) continue;
    for (int i = 0; i < domain.dimension(); ++i)
      sums[flat(share.node, width, i)] += share.normal[i];
    if (!domain.conditions[share.patch].is<Periodic>()) {
      sums[domain.pressure_of(share.node)] += share.area;
    }
  }
  space.sum_to_owners(sums, width, Quantity::vector);
  domain.constraints.project(sums, width);

  // A frame along a formula's normal leaves a trace of the facets' normal free. That is no opening.
  bool open = !domain.constraints.pins().empty();
  open_areas_.resize(space.owned_nodes());
  for (LocalIndex node = 0; node < space.owned_nodes(); ++node) {
    const double area = sums[domain.pressure_of(node)];
    const double open_area = norm(load_vector(sums, node, width, domain.dimension()));
    if (area > 0 && open_area > facet_sine * area) {
      open_areas_[node] = open_area;
      open = true;
    }
  }
  enclosed_ = !space.comm().any(open);
}

void PressureLevel::balance(std::span<double> residual, int width) const {
  balance(residual, width, domain_->pressure_integrals().first(domain_->space.owned_nodes()));
}

void PressureLevel::balance(std::span<double> residual, int width,
                            std::span<const double> volumes) const {
  if (!enclosed_) return;
  const double sum = fast_sum(
      count(volumes), [&](LocalIndex node) { return residual[flat(node, width, width - 1)]; });
  const double source = domain_->space.comm().sum(sum) / domain_->volume;
  for (LocalIndex node = 0; node < count(volumes); ++node)
    residual[flat(node, width, width - 1)] -= source * volumes[node];
}

void PressureLevel::remove_mean(std::span<double> state) const {
  if (!enclosed_) return;
  const Space& space = domain_->space;
  const std::span<const double> integrals = domain_->pressure_integrals();
  const double integral = fast_sum(space.owned_nodes(), [&](LocalIndex node) {
    return integrals[node] * state[domain_->pressure_of(node)];
  });
  const double mean = space.comm().sum(integral) / domain_->volume;
  for (LocalIndex node = 0; node < space.owned_nodes(); ++node) {
    state[domain_->pressure_of(node)] -= mean;
  }
}

}  // namespace rotini
