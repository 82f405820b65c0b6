#include "solvers/flow/flow_system.hpp"

#include "phasta_core/support/memory.hpp"
#include "phasta_core/support/stopwatch.hpp"
#include "solvers/flow/initial_state.hpp"
#include "solvers/flow/nodal_inflow.hpp"
#include "solvers/flow/steady_start.hpp"
#include "solvers/pseudo_time.hpp"

namespace rotini {

FlowSystem::FlowSystem(FlowDomain& domain, const FlowSettings& settings)
    : NodalSystem(domain, domain.width(), Quantity::vector),
      domain_(&domain),
      settings_(&settings),
      level_(domain),
      order_one_(domain, settings),
      high_order_(domain.high_order
                      ? std::make_unique<HighOrderAssembler>(domain, *domain.high_order, settings)
                      : nullptr),
      bubbles_(domain.bubbles ? std::make_unique<BubbleAssembler>(domain, *domain.bubbles, settings)
                              : nullptr),
      integrals_(domain, terms(), settings) {
  if (level_.closed_parts() > 0) inflow_check_.emplace(nodal_inflow(domain, level_), settings);
  domain.constraints.set_time(0);
  if (settings.fluid.model.has_law() && settings.time.scheme == Scheme::steady) bound_reference();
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
  if (buoyancy_ == nullptr) return 0;
  BoundingBox forces;
  for (LocalIndex node = 0; node < domain_->space.owned_nodes(); ++node)
    forces.add(load_vector(*buoyancy_, node, domain_->width(), domain_->dimension()));
  return std::sqrt(domain_->space.comm().enclose(forces).diagonal() / wall_extent(*domain_));
}

bool FlowSystem::assemble_derivative(std::span<const double> direction,
                                     std::span<double> derivative) {
  if (high_order_) return false;
  if (bubbles_) {
    linearized_->multiply(direction, derivative);
  } else {
    order_one_.differentiate(direction, derivative);
  }
  return true;
}

bool FlowSystem::differentiates(const Stage& stage, const Request& request) const {
  if (bubbles_) return false;  // they have an exact matrix
  const FlowCoefficients fluid = order_one_.coefficients(stage);
  const bool matrix_may_be_limited =
      stage.shift > (1 + 1e-9) * max_pspg_inertia * (fluid.tau_rate + fluid.subscale_rate);
  return matrix_may_be_limited || request.tangent == Tangent::exact;
}

Stage FlowSystem::pushed(Stage stage) {
  if (buoyancy_ == nullptr && !settings_->fluid.bulk_velocity) return stage;
  pushed_rate_ = buoyancy_ != nullptr ? *buoyancy_ : std::vector<double>(size());
  const Vec3 uniform = integrals_.bulk_force() / settings_->fluid.density;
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
  if (integrals_.has_outlets())
    integrals_.set_pressures(stage.time, domain_->values_of(stage.state, values_));
  terms().write_drift_once(drift_);
  if (request.tangent == Tangent::keep) return terms().assemble_residual(pushed(stage), residual);
  if (request.may_keep_matrix && differentiates(stage, request) && !high_order_) {
    linearized_->solver().drop_damping();
    integrals_.accept_tangent(weights());
    return terms().assemble_residual(pushed(stage), residual);
  }

  // Where the matrix is only a preconditioner, Picard's has the sounder incomplete factors.
  const bool preconditions =
      !bubbles_ && (differentiates(stage, request) || request.tangent == Tangent::exact);
  const double newton = preconditions || request.tangent == Tangent::picard ? 0 : 1;
  std::vector<double> inertia;
  if (request.inertia > 0) {
    const FieldView velocity{domain_->values_of(stage.state, values_), domain_->width(), 0,
                             domain_->dimension()};
    inertia = pseudo_inertia(*domain_, velocity, free_fall_rate(),
                             request.inertia * settings_->fluid.density);
  }
  linearized_->solver().set_inertia(std::move(inertia));
  // The pseudo-time step is that of a cell, and not of the spacing of its nodes.
  const double damping = request.damping / domain_->lattice.order();
  linearized_->renew(pushed(stage), {stage.shift, damping, newton}, residual);
  integrals_.accept_tangent(weights());
  return domain_->values_of(stage.state, values_);
}

ResidualSize FlowSystem::evaluate(const Stage& stage, const Request& request) {
  if (linearized_ == nullptr) {
    linearized_ = make_linearized_flow(
        {domain_, &level_, &order_one_, high_order_.get(), bubbles_.get()}, *settings_);
  }
  integrals_.update_force(request.new_reference || request.is_at_rest);
  const ResidualSize size = NodalSystem::evaluate(stage, request);
  if (request.is_at_rest) integrals_.update_force(true);
  return size;
}

void FlowSystem::multiply(std::span<const double> in, std::span<double> out) {
  linearized_->multiply(in, out);
  integrals_.remove_loads(out);
}

LinearOutcome FlowSystem::solve(std::span<double> correction, const LinearGoal& goal) {
  const LinearOutcome outcome = NodalSystem::solve(correction, goal);
  integrals_.keep_last_solve();
  return outcome;
}

LinearOutcome FlowSystem::solve_linear(std::span<double> residual, std::span<double> correction,
                                       const LinearGoal& goal, const LinearMap& derivative) {
  const IntegralConditions::Solve solve = [&](auto load, auto result, const LinearGoal& its_goal) {
    return linearized_->solve(load, result, its_goal, derivative);
  };
  return integrals_.solve(
      residual, correction, goal, solve,
      derivative ? derivative : [&](auto in, auto out) { linearized_->multiply(in, out); });
}

void FlowSystem::drop_preconditioner() {
  if (linearized_ != nullptr) linearized_->solver().forget();
  integrals_.forget_responses();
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
