#include "solvers/flow/flow_terms.hpp"

#include <utility>

namespace rotini {

FlowCoefficients FlowTerms::coefficients(double step) const {
  const Discretization& method = settings_->discretization;
  return {.density = settings_->fluid.density,
          .viscosity = settings_->fluid.viscosity,
          .tau_rate = step > 0 ? 2 * method.tau_time_constant / step : 0,
          .tau_c_scale = method.tau_c_scale,
          .conservative = method.conservative,
          .first_vertex_prism_metric = method.first_vertex_prism_metric,
          .model = settings_->fluid.model};
}

bool FlowTerms::force_is_new(double time) {
  const FluidSettings& fluid = settings_->fluid;
  if (fluid.body_force.components.empty() && fluid.gravity.components.empty()) return false;
  const std::optional<double> last = std::exchange(force_time_, time);
  return !last ||
         (time != *last && (fluid.body_force.depends_on_time() || fluid.gravity.depends_on_time()));
}

double* FlowTerms::drift_of(int b, const ElementBlock& block, int points) const {
  if (drift_ == nullptr) return nullptr;
  if (b == count(*drift_))
    drift_->emplace_back(flat(points * domain_->dimension(), block.stride()));
  return (*drift_)[b].data();
}

Vec3 FlowTerms::force_at(const Vec3& position, double time) const {
  const FluidSettings& fluid = settings_->fluid;
  return fluid.body_force(position, time) + fluid.density * fluid.gravity(position, time);
}

FlowMeasures FlowTerms::over_all_ranks(const FlowMeasures& own) const {
  const Communicator& comm = domain_->space.comm();
  return {comm.sum(own.kinetic_energy), comm.max(own.crossing_rate)};
}

}  // namespace rotini
