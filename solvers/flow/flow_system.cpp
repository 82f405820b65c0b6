#include "solvers/flow/flow_system.hpp"

#include <algorithm>
#include <limits>

#include "phasta_core/support/fast_sum.hpp"
#include "phasta_core/support/memory.hpp"
#include "phasta_core/support/stopwatch.hpp"

namespace rotini {

FlowSystem::FlowSystem(FlowDomain& domain, const FlowSettings& settings)
    : domain_(&domain),
      settings_(&settings),
      level_(domain),
      order_one_(domain, settings),
      unconstrained_(domain.space.zeros(domain.width())) {
  if (domain.high_order)
    high_order_ = std::make_unique<HighOrderAssembler>(domain, *domain.high_order, settings);
  if (level_.is_enclosed()) inflow_check_.emplace(domain, settings);
}

StateLayout FlowSystem::layout() const { return {domain_->width(), domain_->dimension()}; }

void FlowSystem::constrain(double time, std::span<double> state) {
  domain_->constraints.set_time(time);
  if (inflow_check_ && domain_->constraints.vary_in_time()) (*inflow_check_)(time);
  domain_->to_values(state);
  domain_->constraints.impose(state, domain_->width());
  domain_->space.update_ghosts(state, domain_->width(), Quantity::vector);
  domain_->to_coefficients(state);
}

void FlowSystem::admit(std::span<double> values) const {
  domain_->constraints.project(values, domain_->width());
  level_.remove_mean(values);
  domain_->space.update_ghosts(values, domain_->width(), Quantity::vector);
}

void FlowSystem::make_admissible(std::span<double> correction) const {
  domain_->to_values(correction);
  admit(correction);
  domain_->to_coefficients(correction);
}

ResidualSize FlowSystem::evaluate(const Stage& stage, const Request& request) {
  if (linearized_ == nullptr) {
    linearized_ =
        make_linearized_flow({domain_, &level_, &order_one_, high_order_.get()}, *settings_);
  }
  const ScopedTimer timer(effort_.assembly_seconds);
  std::span<const double> values;
  if (request.tangent == Tangent::keep) {
    values = terms().assemble_residual(stage, unconstrained_);
  } else {
    const bool matrix_may_be_limited =
        stage.shift > max_pspg_inertia * terms().coefficients(stage.step).tau_rate;
    tangent_ = matrix_may_be_limited ? Tangent::exact : request.tangent;
    // Where the matrix is only a preconditioner, Picard's has the sounder incomplete factors.
    const double newton = tangent_ == Tangent::approximate ? 1 : 0;
    // The pseudo-time step is that of a cell, and not of the spacing of its nodes.
    const double damping = request.damping / domain_->lattice.order();
    linearized_->renew(stage, {stage.shift, damping, newton}, unconstrained_);
    values = domain_->values_of(stage.state, values_);
  }
  stage_ = stage;

  residual_ = unconstrained_;
  domain_->constraints.project(residual_, domain_->width());
  level_.balance(residual_, domain_->width());
  if (request.new_reference) {
    reference_ = residual_;
    if (request.guess) {
      linearized_->multiply(domain_->values_of(*request.guess, nudge_), reference_);
      for (std::size_t i = 0; i < reference_.size(); ++i)
        reference_[i] = residual_[i] - reference_[i];
    }
  }
  return measure_residual(values);
}

ResidualSize FlowSystem::measure_residual(std::span<const double> values) {
  const std::span<const double> weights = linearized_->solver().weights();
  const auto squared_norm = [&](const auto& entry) {
    return fast_sum(weights.size(), [&](std::size_t i) { return entry(i) * entry(i); });
  };
  std::array sums{squared_norm([&](std::size_t i) { return weights[i] * residual_[i]; }),
                  squared_norm([&](std::size_t i) { return weights[i] * reference_[i]; }),
                  squared_norm([&](std::size_t i) { return values[i] / weights[i]; })};
  domain_->space.comm().sum_in_place(sums);
  const auto [residual, reference, terms] = sums;
  state_scale_ = std::sqrt(terms + residual);
  if (!std::isfinite(residual + reference + terms)) return {std::nan(""), 0};
  if (reference == 0) return {residual == 0 ? 0.0 : 1.0, 0};
  return {std::sqrt(residual / reference),
          std::numeric_limits<double>::epsilon() * std::sqrt(terms / reference)};
}

void FlowSystem::differentiate(std::span<const double> direction, std::span<double> change) {
  const Space& space = domain_->space;
  const int width = domain_->width();
  for (auto* vector : {&nudge_, &nudged_state_, &nudged_rate_}) vector->resize(residual_.size());
  std::ranges::copy(direction, nudge_.begin());
  domain_->constraints.project(nudge_, width);
  space.update_ghosts(nudge_, width, Quantity::vector);
  const std::span<const double> weights = linearized_->solver().weights();
  const double length = std::sqrt(space.comm().sum(fast_sum(
      weights.size(), [&](std::size_t i) { return std::pow(nudge_[i] / weights[i], 2); })));
  // The root of round-off balances the difference's two errors.
  const double size = length > 0 ? 1e-8 * state_scale_ / length : 1;
  domain_->to_coefficients(nudge_);
  for (std::size_t i = 0; i < nudge_.size(); ++i) {
    nudged_state_[i] = stage_.state[i] + (size * nudge_[i]);
    nudged_rate_[i] = stage_.rate[i] + (size * stage_.shift * nudge_[i]);
  }
  Stage nudged = stage_;
  nudged.state = nudged_state_;
  nudged.rate = nudged_rate_;
  terms().assemble_residual(nudged, nudge_);
  for (std::size_t i = 0; i < change.size(); ++i)
    change[i] = (nudge_[i] - unconstrained_[i]) / size;
  domain_->constraints.project(change, width);
  level_.balance(change, width);
  linearized_->solver().add_damping(direction, change);
}

LinearOutcome FlowSystem::solve(std::span<double> correction, const LinearGoal& goal) {
  const ScopedTimer timer(effort_.solve_seconds);
  LinearMap derivative;
  if (tangent_ == Tangent::exact)
    derivative = [this](auto in, auto out) { differentiate(in, out); };
  const LinearOutcome outcome = linearized_->solve(residual_, correction, goal, derivative);
  admit(correction);
  domain_->to_coefficients(correction);
  return outcome;
}

std::vector<double> FlowSystem::inner_products(
    std::span<const std::span<const float>> states) const {
  const std::span<const double> weights = linearized_->solver().weights();
  const int size = count(states);
  std::vector<double> products(flat(size, size));
  constexpr std::size_t chunk = 512;  // so that each state is read from memory once
  std::array<double, chunk> scales{};
  for (std::size_t first = 0; first < weights.size(); first += chunk) {
    const std::size_t length = std::min(chunk, weights.size() - first);
    for (std::size_t i = 0; i < length; ++i)
      scales[i] = 1 / (weights[first + i] * weights[first + i]);
    for (int a = 0; a < size; ++a) {
      for (int b = 0; b <= a; ++b) {
        products[flat(a, size, b)] += fast_sum(length, [&](std::size_t i) {
          return scales[i] * states[a][first + i] * states[b][first + i];
        });
        products[flat(b, size, a)] = products[flat(a, size, b)];
      }
    }
  }
  domain_->space.comm().sum_in_place(products);
  return products;
}

void FlowSystem::drop_matrices() {
  linearized_.reset();
  release_freed_memory();
}

double FlowSystem::crossing_rate(std::span<const double> state) {
  const ScopedTimer timer(effort_.assembly_seconds);
  measures_ = terms().measure(state);
  return measures_.crossing_rate;
}

std::string FlowSystem::worst_place() const {
  // After a solve has spread a NaN everywhere, the step's first residual still shows its source.
  const Space& space = domain_->space;
  const auto count_not_finite = [&](const std::vector<double>& rows) {
    const auto owned = std::span(rows).first(flat(space.owned_nodes(), domain_->width()));
    return space.comm().sum(
        GlobalIndex{std::ranges::count_if(owned, [](double row) { return !std::isfinite(row); })});
  };
  if (!space.comm().any(!residual_.empty())) return "before the first step";
  const std::vector<double>& rows = count_not_finite(residual_) > 0 ? reference_ : residual_;

  double worst = -1;
  Vec3 position;
  for (LocalIndex node = 0; node < space.owned_nodes(); ++node) {
    const double force = norm(load_vector(rows, node, domain_->width(), domain_->dimension()));
    const double density = std::isnan(force) ? HUGE_VAL : force / domain_->node_volumes[node];
    if (density > worst) {
      worst = density;
      position = space.position(node);
    }
  }
  space.comm().broadcast(position, space.comm().rank_of_max(worst));
  return "worst near " + format_point(position, space.dimension());
}

}  // namespace rotini
