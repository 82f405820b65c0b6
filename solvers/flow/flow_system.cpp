#include "solvers/flow/flow_system.hpp"

#include "phasta_core/support/memory.hpp"
#include "phasta_core/support/stopwatch.hpp"
#include "solvers/discretization/pseudo_time.hpp"
#include "solvers/flow/conditions/initial_state.hpp"
#include "solvers/flow/conditions/nodal_inflow.hpp"
#include "solvers/flow/conditions/steady_start.hpp"

namespace rotini {

FlowSystem::FlowSystem(FlowDomain& domain, const FlowSettings& settings)
    : NodalSystem(domain, domain.width(), Quantity::vector),
      domain_(&domain),
      settings_(&settings),
      level_(domain),
      terms_(make_flow_terms(domain, settings)),
      carrier_{.wale = settings.fluid.model.wale,
               .free_fall_rate = [this] { return free_fall_rate(); }} {
  if (const std::optional<Vec3>& bulk = settings.fluid.bulk_velocity) {
    domain.integrals.hold_bulk_velocity(*bulk, settings.fluid.bulk_origin, domain.volume,
                                        terms_->uniform_load(normalized(*bulk)));
  }
  add_integral_conditions(domain.integrals);
  if (level_.closed_parts() > 0)
    inflow_check_.emplace(nodal_inflow(domain, level_), inflow_run(settings));
  domain.constraints.set_time(0);
  if (settings.fluid.model.has_law() && settings.time.scheme == Scheme::steady) bound_reference();
  if (settings.rans && settings.time.scheme == Scheme::steady) local_damping_.emplace(domain);
}

void FlowSystem::connect(FieldStore& fields) {
  fields.publish("carrier", carrier_);
  fields.publish<NodalSystem>("flow_system", *this);
  accelerations_ = &fields.read("body_acceleration");
  typical_speeds_ = &fields.read<double>("typical_speed");
  if (terms_->take_added_viscosity()) viscosities_ = &fields.read("added_viscosity");
}

void FlowSystem::carry(std::span<const double> state) {
  const int d = domain_->dimension();
  const std::span<const double> values = values_of(state);
  std::vector<double>& velocity = carrier_.velocity;
  velocity.resize(flat(domain_->space.nodes(), d));
  for (LocalIndex node = 0; node < domain_->space.nodes(); ++node)
    store_vector(load_vector(values, node, d + 1, d), velocity, node, d, d);
  for (std::size_t i = 0; domain_->mesh_velocity != nullptr && i < velocity.size(); ++i)
    velocity[i] -= domain_->mesh_velocity[i];
}

StateLayout FlowSystem::layout() const { return {domain_->width(), domain_->dimension()}; }

void FlowSystem::constrain(double time, std::span<double> state) {
  domain_->constraints.set_time(time);
  if (inflow_check_) (*inflow_check_)(time);
  domain_->to_values(state);
  domain_->constraints.impose(state, domain_->width());
  domain_->space.update_ghosts(state, domain_->width(), Quantity::vector);
  domain_->to_coefficients(state);
}

void FlowSystem::set_to_rest(std::span<double> state) {
  // A closed part keeps its mean pressure.
  domain_->to_values(state);
  std::vector<double> about_mean(state.begin(), state.end());
  level_.remove_mean(about_mean);
  const std::vector<double> rest = state_at_rest(*domain_, settings_->fluid, level_);
  for (std::size_t i = 0; i < state.size(); ++i) state[i] = rest[i] + (state[i] - about_mean[i]);
  domain_->space.update_ghosts(state, domain_->width(), Quantity::vector);
  domain_->to_coefficients(state);
}

int FlowSystem::guess_steady_state(std::span<double> state) {
  return start_impulsively(*this, *domain_, state);
}

Approach FlowSystem::approach() const {
  const ViscosityModel& model = settings_->fluid.model;
  return model.has_law() && model.index < 1 ? Approach::picard : Approach::mixed;
}

double FlowSystem::free_fall_rate() const {
  if (accelerations_->empty()) return 0;
  std::vector<double> sums(size());
  add_accelerations(*accelerations_, 1, sums, domain_->width());
  BoundingBox forces;
  for (LocalIndex node = 0; node < domain_->space.owned_nodes(); ++node)
    forces.add(load_vector(sums, node, domain_->width(), domain_->dimension()));
  return std::sqrt(domain_->space.comm().enclose(forces).diagonal() / wall_extent(*domain_));
}

bool FlowSystem::differentiates(const Stage& stage, const Request& request) const {
  if (linearized_->is_exact()) return false;
  const FlowCoefficients fluid = terms_->coefficients(stage);
  const bool matrix_may_be_limited =
      stage.shift > (1 + 1e-9) * max_pspg_inertia * (fluid.tau_rate + fluid.subscale_rate);
  return matrix_may_be_limited || request.tangent == Tangent::exact;
}

Stage FlowSystem::pushed(Stage stage) {
  if (accelerations_->empty() && !settings_->fluid.bulk_velocity) return stage;
  pushed_rate_.assign(size(), 0);
  add_accelerations(*accelerations_, 1, pushed_rate_, domain_->width());
  const Vec3 uniform = domain_->integrals.bulk_force() / settings_->fluid.density;
  for (LocalIndex node = 0; node < domain_->space.nodes(); ++node)
    add_vector(uniform, pushed_rate_, node, domain_->width(), domain_->dimension());
  domain_->to_coefficients(pushed_rate_);
  for (std::size_t i = 0; i < pushed_rate_.size(); ++i)
    pushed_rate_[i] = stage.rate[i] - pushed_rate_[i];
  stage.rate = pushed_rate_;
  return stage;
}

std::span<const double> FlowSystem::assemble(const Stage& stage, const Request& request,
                                             std::span<double> residual) {
  if (!viscosities_->empty()) domain_->added_viscosity.assign(domain_->space.nodes(), 0);
  for (const std::vector<double>* added : *viscosities_) {
    std::ranges::transform(*added, domain_->added_viscosity, domain_->added_viscosity.begin(),
                           std::plus());
  }
  terms().write_drift_once(carrier_.needs_drift ? &carrier_.drift : nullptr);
  if (request.tangent == Tangent::keep) return terms().assemble_residual(pushed(stage), residual);
  if (request.may_keep_matrix && differentiates(stage, request) && linearized_->may_lag()) {
    linearized_->solver().drop_damping();
    return terms().assemble_residual(pushed(stage), residual);
  }

  // Where the matrix is only a preconditioner, Picard's has the sounder incomplete factors.
  const bool preconditions = !linearized_->is_exact() &&
                             (differentiates(stage, request) || request.tangent == Tangent::exact);
  const double newton = preconditions || request.tangent == Tangent::picard ? 0 : 1;
  std::vector<double> inertia;
  if (request.inertia > 0) {
    const FieldView velocity{values_of(stage.state), domain_->width(), 0, domain_->dimension()};
    inertia = pseudo_inertia(*domain_, velocity, free_fall_rate(),
                             request.inertia * settings_->fluid.density,
                             typical_speeds_->empty() ? 0 : *typical_speeds_->front());
  }
  for (LocalIndex node = 0; local_damping_ && node < count(inertia); ++node)
    inertia[node] *= 1 + (local_damping_->added(node) / request.inertia);
  is_newtons_ = request.tangent == Tangent::exact;
  linearized_->solver().set_inertia(std::move(inertia));
  // The pseudo-time step is that of a cell, and not of the spacing of its nodes.
  const double damping = request.damping / domain_->lattice.order();
  linearized_->renew(pushed(stage), {stage.shift, damping, newton}, residual);
  return values_of(stage.state);
}

ResidualSize FlowSystem::evaluate(const Stage& stage, const Request& request) {
  if (linearized_ == nullptr) linearized_ = make_linearized_flow(*terms_, level_, *settings_);
  return NodalSystem::evaluate(stage, request);
}

void FlowSystem::review_step(std::span<const double> /*state*/, std::span<double> correction) {
  // Shortening single values would break continuity, so the next steps are damped there instead.
  if (!local_damping_) return;
  const int d = domain_->dimension();
  step_size_.velocity =
      local_damping_->follow({carrier_.velocity, d, 0, d}, {correction, d + 1, 0, d},
                             *typical_speeds_->front(), is_newtons_);
}

void FlowSystem::forget_past() {
  NodalSystem::forget_past();
  if (linearized_ != nullptr) linearized_->solver().forget();
}

void FlowSystem::drop_matrices() {
  linearized_.reset();
  release_freed_memory();
}

double FlowSystem::crossing_rate(std::span<const double> state) {
  const ScopedTimer timer(effort_so_far().assembly_seconds);
  measures_ = terms().measure(state);
  return measures_.crossing_rate;
}

}  // namespace rotini
