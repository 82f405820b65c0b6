#include "solvers/flow/flow_terms.hpp"

#include "element_kernels/flow_physics.hpp"
#include "phasta_core/space/derived_fields.hpp"

namespace rotini {

FlowCoefficients FlowTerms::coefficients(const Stage& stage) const {
  return flow_coefficients(*settings_, stage);
}

void FlowTerms::renew_force(double time, const std::function<void()>& evaluate) {
  const FluidSettings& fluid = settings_->fluid;
  if (fluid.body_force.components.empty() && fluid.gravity.components.empty()) return;
  if (domain_->space.has_moved() && !fluid.has_constant_force()) force_time_.forget();
  if (force_time_.is_stale(time,
                           fluid.body_force.depends_on_time() || fluid.gravity.depends_on_time()))
    force_time_.move_to(time, evaluate);
}

double* FlowTerms::drift_of(int b, const ElementBlock& block, int points) const {
  if (drift_ == nullptr) return nullptr;
  if (b == count(*drift_))
    drift_->emplace_back(flat(points * domain_->dimension(), block.stride()));
  return (*drift_)[b].data();
}

const std::vector<double>& FlowTerms::nodal_force(double time) {
  renew_force(time, [&] {
    const Space& space = domain_->space;
    nodal_force_.resize(flat(space.nodes(), space.dimension()));
    evaluate_at_rows(space, [&](const Vec3& x) { return settings_->fluid.force(x, time); },
                     space.nodes(), {nodal_force_, space.dimension(), 0, space.dimension()});
  });
  return nodal_force_;
}

void FlowTerms::finish(std::span<const double> values, std::span<double> residual,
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

std::vector<double> FlowTerms::nodal_pressure(std::span<const double> values) const {
  std::vector<double> pressure(domain_->space.nodes());
  for (LocalIndex node = 0; node < count(pressure); ++node)
    pressure[node] = values[domain_->pressure_of(node)];
  return pressure;
}

std::vector<double> FlowTerms::uniform_load(const Vec3& inertia) const {
  const int dimension = domain_->dimension();
  std::vector<double> loads = domain_->space.zeros(dimension);
  for (LocalIndex node = 0; node < domain_->space.nodes(); ++node)
    store_vector(domain_->node_integrals()[node] * inertia, loads, node, dimension, dimension);
  return loads;
}

FlowMeasures FlowTerms::over_all_ranks(const FlowMeasures& own) const {
  const Communicator& comm = domain_->space.comm();
  return {comm.sum(own.kinetic_energy), comm.max(own.crossing_rate)};
}

}  // namespace rotini
