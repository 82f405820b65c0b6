#include "solvers/flow/terms/flow_terms.hpp"

#include "element_kernels/flow_physics.hpp"
#include "phasta_core/space/derived_fields.hpp"
#include "solvers/flow/terms/bubble_assembler.hpp"
#include "solvers/flow/terms/high_order_assembler.hpp"

namespace rotini {

FlowCoefficients FlowTerms::coefficients(const Stage& stage) const {
  return flow_coefficients(*settings_, stage);
}

void FlowTerms::sample_force(SampledCoefficient::Place place) {
  const FluidSettings& fluid = settings_->fluid;
  const auto formulas = joined<Formula>({fluid.body_force.components, fluid.gravity.components});
  if (formulas.empty()) return;
  const auto force = [&fluid](const Vec3& x, double time) { return fluid.force(x, time); };
  Coefficient coefficient(force, formulas, domain_->dimension());
  coefficient.covers = is_fluid;
  force_.emplace(*domain_, std::move(coefficient), place).set_time(0);
}

double* FlowTerms::drift_of(int b, const ElementBlock& block, int points) const {
  if (drift_ == nullptr) return nullptr;
  if (b == count(*drift_))
    drift_->emplace_back(flat(points * domain_->dimension(), block.stride()));
  return (*drift_)[b].data();
}

void FlowTerms::finish_assembly(std::span<const double> values, std::span<double> residual,
                                BlockMatrix* tangent) const {
  if (const SurfaceLoads* surface = domain_->surface_loads) {
    surface->add_residual(values, residual);
    if (tangent != nullptr) surface->add_tangent(*tangent);
  }
  domain_->space.sum_to_owners(residual, domain_->width(), Quantity::vector);
  if (tangent != nullptr) tangent->finish_assembly();
}

std::vector<double> FlowTerms::vortex_fields(std::span<const double> values) const {
  return mean_over_cells(domain_->space, {values, domain_->width(), 0, domain_->dimension()},
                         vortex_width, Quantity::vector, [&](const NodalSlope& slope, double* row) {
                           const auto measures = kernel::vortex_measures(
                               kernel::as_tensor(slope.gradient), domain_->space.is_axisymmetric());
                           for (int c = 0; c < vortex_width; ++c) row[c] += measures[c];
                         });
}

std::vector<double> FlowTerms::uniform_load(const Vec3& inertia) const {
  const int dimension = domain_->dimension();
  std::vector<double> loads = domain_->space.zeros(dimension);
  for (LocalIndex node = 0; node < domain_->space.nodes(); ++node)
    store_vector(domain_->pressure_integrals()[node] * inertia, loads, node, dimension, dimension);
  return loads;
}

FlowMeasures FlowTerms::over_all_ranks(const FlowMeasures& own) const {
  const Communicator& comm = domain_->space.comm();
  return {comm.sum(own.kinetic_energy), comm.max(own.crossing_rate)};
}

std::unique_ptr<FlowTerms> make_flow_terms(FlowDomain& domain, const FlowSettings& settings) {
  if (domain.bubbles) return std::make_unique<BubbleAssembler>(domain, *domain.bubbles, settings);
  if (domain.high_order)
    return std::make_unique<HighOrderAssembler>(domain, *domain.high_order, settings);
  return std::make_unique<FlowAssembler>(domain, settings);
}

}  // namespace rotini
