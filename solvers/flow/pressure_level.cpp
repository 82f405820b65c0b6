#include "solvers/flow/pressure_level.hpp"

#include "phasta_core/support/fast_sum.hpp"

namespace rotini {

void spread_net_flow(const Communicator& comm, std::span<const double> volumes, double whole,
                     std::span<double> residual, int width) {
  const double sum = fast_sum(
      count(volumes), [&](LocalIndex row) { return residual[flat(row, width, width - 1)]; });
  const double source = comm.sum(sum) / whole;
  for (LocalIndex row = 0; row < count(volumes); ++row)
    residual[flat(row, width, width - 1)] -= source * volumes[row];
}

void remove_mean_pressure(const Communicator& comm, std::span<const double> volumes, double whole,
                          std::span<double> state, int width) {
  const double integral = fast_sum(count(volumes), [&](LocalIndex row) {
    return volumes[row] * state[flat(row, width, width - 1)];
  });
  const double mean = comm.sum(integral) / whole;
  for (LocalIndex row = 0; row < count(volumes); ++row) state[flat(row, width, width - 1)] -= mean;
}

PressureLevel::PressureLevel(const FlowDomain& domain) : domain_(&domain) {
  const Space& space = domain.space;
  const int width = domain.width();
  std::vector<double> sums = space.zeros(width);  // ∫ N n dΓ, then ∫ N dΓ
  for (const FaceShare& share : domain.shares) {
    // Where the cell's own pressure pushes back, a constant has no effect.
    const auto* fluxes = domain.conditions[share.patch].as<GivenFluxes>();
    if (fluxes != nullptr && !fluxes->pressure) continue;
    add_vector(share.normal, sums, share.node, width, domain.dimension());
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
  if (enclosed_) spread_net_flow(domain_->space.comm(), volumes, domain_->volume, residual, width);
}

void PressureLevel::remove_mean(std::span<double> state) const {
  if (!enclosed_) return;
  remove_mean_pressure(domain_->space.comm(),
                       domain_->pressure_integrals().first(domain_->space.owned_nodes()),
                       domain_->volume, state, domain_->width());
}

}  // namespace rotini
