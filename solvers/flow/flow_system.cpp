#include "solvers/flow/flow_system.hpp"

#include <algorithm>
#include <limits>

#include "phasta_core/support/fast_sum.hpp"
#include "phasta_core/support/memory.hpp"
#include "phasta_core/support/stopwatch.hpp"

namespace rotini {

FlowSystem::FlowSystem(FlowDomain& domain, const FlowSettings& settings)
    : domain_(&domain),
      scheme_(settings.time.scheme),
      level_(domain),
      assembler_(domain, settings),
      unconstrained_(domain.space.zeros(domain.width())) {
  if (level_.is_enclosed()) inflow_check_.emplace(domain, settings);
}

StateLayout FlowSystem::layout() const { return {domain_->width(), domain_->dimension()}; }

void FlowSystem::constrain(double time, std::span<double> state) {
  domain_->constraints.set_time(time);
  if (inflow_check_ && domain_->constraints.vary_in_time()) (*inflow_check_)(time);
  domain_->constraints.impose(state, domain_->width());
  domain_->space.update_ghosts(state, domain_->width(), Quantity::vector);
}

void FlowSystem::make_admissible(std::span<double> correction) const {
  domain_->constraints.project(correction, domain_->width());
  level_.remove_mean(correction);
  domain_->space.update_ghosts(correction, domain_->width(), Quantity::vector);
}

ResidualSize FlowSystem::evaluate(const Stage& stage, const Request& request) {
  if (linear_solver_ == nullptr) {
    linear_solver_ = std::make_unique<FlowLinearSolver>(*domain_, level_, assembler_, scheme_);
  }
  const ScopedTimer timer(effort_.assembly_seconds);
  if (request.tangent != Tangent::keep) {
    const bool matrix_may_be_limited =
        stage.shift > max_pspg_inertia * assembler_.tau_rate(stage.step);
    tangent_ = matrix_may_be_limited ? Tangent::exact : request.tangent;
  }
  // Where the matrix is only a preconditioner, Picard's has the sounder incomplete factors.
  const Linearization linearization{.shift = stage.shift,
                                    .damping = request.damping,
                                    .newton = tangent_ == Tangent::approximate ? 1.0 : 0.0};
  const bool new_tangent = request.tangent != Tangent::keep;
  assembler_.assemble(stage, linearization, unconstrained_,
                      new_tangent ? &linear_solver_->tangent() : nullptr);
  stage_ = stage;
  if (new_tangent) linear_solver_->accept_tangent(stage, linearization);

  residual_ = unconstrained_;
  domain_->constraints.project(residual_, domain_->width());
  level_.balance(residual_, domain_->width());
  if (request.new_reference) {
    reference_ = residual_;
    if (!request.guess.empty()) {
      linear_solver_->tangent_times(request.guess, reference_);
      for (std::size_t i = 0; i < reference_.size(); ++i)
        reference_[i] = residual_[i] - reference_[i];
    }
  }
  return measure_residual(stage.state);
}

ResidualSize FlowSystem::measure_residual(std::span<const double> state) {
  const std::span<const double> weights = linear_solver_->weights();
  const auto squared_norm = [&](const auto& entry) {
    return fast_sum(weights.size(), [&](std::size_t i) { return entry(i) * entry(i); });
  };
  std::array sums{squared_norm([&](std::size_t i) { return weights[i] * residual_[i]; }),
                  squared_norm([&](std::size_t i) { return weights[i] * reference_[i]; }),
                  squared_norm([&](std::size_t i) { return state[i] / weights[i]; })};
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
  const std::span<const double> weights = linear_solver_->weights();
  const double length = std::sqrt(space.comm().sum(fast_sum(
      weights.size(), [&](std::size_t i) { return std::pow(nudge_[i] / weights[i], 2); })));
  // The root of round-off balances the difference's two errors.
  const double size = length > 0 ? 1e-8 * state_scale_ / length : 1;
  for (std::size_t i = 0; i < nudge_.size(); ++i) {
    nudged_state_[i] = stage_.state[i] + (size * nudge_[i]);
    nudged_rate_[i] = stage_.rate[i] + (size * stage_.shift * nudge_[i]);
  }
  Stage nudged = stage_;
  nudged.state = nudged_state_;
  nudged.rate = nudged_rate_;
  assembler_.assemble(nudged, {}, nudge_, nullptr);
  for (std::size_t i = 0; i < change.size(); ++i)
    change[i] = (nudge_[i] - unconstrained_[i]) / size;
  domain_->constraints.project(change, width);
}

LinearOutcome FlowSystem::solve(std::span<double> correction, const LinearGoal& goal) {
  const ScopedTimer timer(effort_.solve_seconds);
  LinearMap derivative;
  if (tangent_ == Tangent::exact)
    derivative = [this](auto in, auto out) { differentiate(in, out); };
  const LinearOutcome outcome = linear_solver_->solve(residual_, correction, goal, derivative);
  make_admissible(correction);
  return outcome;
}

std::vector<double> FlowSystem::inner_products(
    std::span<const std::span<const float>> states) const {
  const std::span<const double> weights = linear_solver_->weights();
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
  linear_solver_.reset();
  release_freed_memory();
}

double FlowSystem::crossing_rate(std::span<const double> state) {
  const ScopedTimer timer(effort_.assembly_seconds);
  measures_ = assembler_.measure(state);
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
  if (residual_.empty()) return "before the first step";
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
