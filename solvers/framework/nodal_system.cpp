#include "solvers/framework/nodal_system.hpp"

#include <algorithm>
#include <limits>

#include "phasta_core/support/fast_sum.hpp"
#include "phasta_core/support/stopwatch.hpp"

namespace rotini {

KrylovSettings krylov_settings(const ProblemSettings& problem) {
  // PETSc allocates the vectors as they are needed.
  const bool is_steady = problem.time.scheme == Scheme::steady;
  return {.restart = is_steady ? 60 : 30,
          .max_iterations = is_steady ? 480 : 300,
          .observer = problem.observer.get()};
}

ResidualSize size_of(const PartSystem::Norms& norms) {
  if (!std::isfinite(norms.residual + norms.reference + norms.terms)) return {std::nan(""), 0};
  if (norms.reference == 0) return {norms.residual == 0 ? 0.0 : 1.0, 0};
  return {std::sqrt(norms.residual / norms.reference),
          std::numeric_limits<double>::epsilon() * std::sqrt(norms.terms / norms.reference)};
}

double squared_change(const Communicator& comm, std::span<const double> values,
                      std::span<const double> weights) {
  return comm.sum(
      fast_sum(weights.size(), [&](std::size_t i) { return std::pow(values[i] / weights[i], 2); }));
}

NodalSystem::NodalSystem(const Domain& domain, int width, Quantity quantity)
    : domain_(&domain),
      width_(width),
      quantity_(quantity),
      unconstrained_(flat(domain.space.rows(), width)) {}

void NodalSystem::make_correction(std::span<double> result) const {
  project(result);
  fix_level(result);
  domain_->space.update_ghosts(result, node_width(), quantity_);
  to_coefficients(result);
}

void NodalSystem::make_step(std::span<double> result) {
  review_step(stage_.state, result);
  make_correction(result);
}

void NodalSystem::make_admissible(std::span<double> correction) const {
  to_values(correction);
  make_correction(correction);
}

std::span<const double> NodalSystem::find_residual(const Stage& stage, const Request& request,
                                                   std::vector<double>& unconstrained,
                                                   std::vector<double>& residual) {
  if (has_outlets()) integrals_->set_pressures(stage.time, values_of(stage.state));
  const std::span<const double> values = assemble(stage, request, unconstrained);
  if (&residual != &unconstrained) residual = unconstrained;
  project(residual);
  balance_residual(residual);
  if (integrals_ == nullptr) return values;
  if (request.tangent != Tangent::keep || reference_.empty()) integrals_->accept_tangent(weights());
  integrals_->restate(residual, values);
  return values;
}

void NodalSystem::evaluate_once(const Stage& stage, const Request& request) {
  const std::span<const double> values = find_residual(stage, request, unconstrained_, residual_);
  if (request.new_reference || reference_.size() != residual_.size()) {
    reference_ = residual_;
    if (request.new_reference && request.guess) {
      nudge_.assign(request.guess->begin(), request.guess->end());
      to_values(nudge_);
      multiply(nudge_, reference_);
      if (integrals_ != nullptr) integrals_->remove_loads(reference_);
      for (std::size_t i = 0; i < reference_.size(); ++i)
        reference_[i] = residual_[i] - reference_[i];
    }
  }
  if (request.is_at_rest && weighted_norm(domain_->space.comm(), residual_, weights()) > 0)
    reference_ = residual_;
  measure_norms(values);
}

double NodalSystem::rounding_of_residual() {
  Stage rounded = stage_;
  rounded.precision = Precision::single;
  nudge_.resize(size());
  assemble_again(rounded, nudge_);
  std::ranges::transform(nudge_, unconstrained_, nudge_.begin(), std::minus());
  project(nudge_);
  const double difference = weighted_norm(domain_->space.comm(), nudge_, weights());
  // It has written the subscales.
  if (!(difference < 0.01 * std::sqrt(norms_.residual))) assemble_again(stage_, nudge_);
  return difference;
}

ResidualSize NodalSystem::evaluate(const Stage& stage, const Request& request) {
  const ScopedTimer timer(effort_.assembly_seconds);
  if (integrals_ != nullptr) integrals_->update_force(request.new_reference || request.is_at_rest);
  if (request.tangent != Tangent::keep) differentiates_ = differentiates(stage, request);
  stage_ = stage;
  // A derivative may be a difference of residuals.
  const bool may_round = request.may_round_for && has_single_precision() && !differentiates_;
  const double tolerance = request.may_round_for.value_or(0);
  Stage rounded = stage;
  if (may_round) rounded.precision = precision_.next(request.new_reference);
  evaluate_once(rounded, request);
  if (may_round && !precision_.observe(norms_, tolerance) &&
      rounded.precision == Precision::single) {
    const double in_single = norms_.residual;
    evaluate_once(stage, request);
    precision_.observe(norms_, tolerance);
    if (!std::isfinite(in_single) && std::isfinite(norms_.residual))
      precision_.set_rounding(in_single, norms_);
  }
  if (may_round && precision_.wants_trial())
    precision_.set_rounding(rounding_of_residual(), norms_);
  if (bounds_reference_ && request.tangent != Tangent::keep)
    most_reference_ = norms_.terms + norms_.residual;
  norms_.reference = std::min(norms_.reference, most_reference_);
  if (integrals_ != nullptr && request.is_at_rest) integrals_->update_force(true);
  return size_of(norms_);
}

void NodalSystem::measure_norms(std::span<const double> values) {
  const std::span<const double> weights = this->weights();
  std::array<double, 5> sums{};
  std::ranges::copy(fast_sums<3>(weights.size(),
                                 [&](std::size_t i) {
                                   const double residual = weights[i] * residual_[i];
                                   const double reference = weights[i] * reference_[i];
                                   const double term = values[i] / weights[i];
                                   return std::array{residual * residual, reference * reference,
                                                     term * term};
                                 }),
                    sums.begin());
  // The spread leaves out the level of a scalar, and that of a pressure which outlets drive.
  if (quantity_ == Quantity::scalar || has_outlets()) {
    for (std::size_t i = width_ - 1; i < weights.size(); i += width_) {
      sums[3] += values[i] / (weights[i] * weights[i]);
      sums[4] += 1 / (weights[i] * weights[i]);
    }
  }
  domain_->space.comm().sum_in_place(sums);
  const auto [residual, reference, terms, moment, mass] = sums;
  norms_ = {residual, reference, terms,
            mass > 0 ? std::max(terms - (moment * moment / mass), 1e-8 * terms) : terms};
}

void NodalSystem::take_direction(std::span<const double> direction) {
  for (auto* vector : {&nudge_, &nudged_state_, &nudged_rate_}) vector->resize(size());
  std::ranges::copy(direction, nudge_.begin());
  project(nudge_);
  domain_->space.update_ghosts(nudge_, node_width(), quantity_);
}

Stage NodalSystem::moved_along_nudge(double size) {
  to_coefficients(nudge_);
  for (std::size_t i = 0; i < nudge_.size(); ++i) {
    nudged_state_[i] = stage_.state[i] + (size * nudge_[i]);
    nudged_rate_[i] = stage_.rate[i] + (size * stage_.shift * nudge_[i]);
  }
  Stage moved = stage_;
  moved.state = nudged_state_;
  moved.rate = nudged_rate_;
  return moved;
}

Stage NodalSystem::nudged(std::span<const double> direction, double size) {
  take_direction(direction);
  return moved_along_nudge(size);
}

void NodalSystem::difference(const Stage& stage, double size, std::span<double> change) {
  nudge_.resize(this->size());
  find_residual(stage, {}, nudge_, nudge_);
  for (std::size_t i = 0; i < change.size(); ++i) change[i] = (nudge_[i] - residual_[i]) / size;
}

void NodalSystem::take_forward_difference(std::span<double> change) {
  const double length = squared_change(domain_->space.comm(), nudge_, weights());
  // The root of round-off balances the difference's two errors.
  const double scale = norms_.terms + norms_.residual;
  const double size = length > 0 && scale > 0 ? 1e-8 * std::sqrt(scale / length) : 1;
  assemble_again(moved_along_nudge(size), nudge_);
  for (std::size_t i = 0; i < change.size(); ++i)
    change[i] = (nudge_[i] - unconstrained_[i]) / size;
}

void NodalSystem::differentiate(std::span<const double> direction, std::span<double> change,
                                Accuracy accuracy) {
  take_direction(direction);
  if (accuracy == Accuracy::best && assemble_derivative(nudge_, nudged_state_)) {
    std::copy_n(nudged_state_.begin(), change.size(), change.begin());
  } else {
    take_forward_difference(change);
  }
  project(change);
  balance_residual(change);
  add_damping(direction, change);
}

LinearOutcome NodalSystem::solve(std::span<double> correction, const LinearGoal& goal) {
  const ScopedTimer timer(effort_.solve_seconds);
  LinearMap derivative;
  // A difference costs a third of the exact derivative. It is as good while its step, which is 1e-8
  // of the state, is far shorter than the way to the solution, and than the way from rest. In a
  // long thin gap the pressure makes the state so large that it is not.
  const bool is_far = stage_.shift == 0 && norms_.residual > 1e-14 * norms_.terms &&
                      norms_.reference > 1e-8 * norms_.terms;
  const Accuracy accuracy = is_far ? Accuracy::of_a_difference : Accuracy::best;
  if (differentiates_ || matrix_is_outdated())
    derivative = [=, this](auto in, auto out) { differentiate(in, out, accuracy); };
  const LinearOutcome outcome = solve_linear(residual_, correction, goal, derivative);
  make_step(correction);
  if (integrals_ != nullptr) integrals_->keep_last_solve();
  return outcome;
}

LinearOutcome NodalSystem::solve_linear(std::span<double> residual, std::span<double> correction,
                                        const LinearGoal& goal, const LinearMap& derivative) {
  if (integrals_ == nullptr) return solve_tangent(residual, correction, goal, derivative);
  return integrals_->solve(
      residual, correction, goal,
      [&](auto load, auto result, const LinearGoal& its_goal) {
        return solve_tangent(load, result, its_goal, derivative);
      },
      derivative ? derivative : [&](auto in, auto out) { multiply(in, out); });
}

std::vector<double> NodalSystem::inner_products(
    std::span<const std::span<const float>> states) const {
  const std::span<const double> weights = this->weights();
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

std::string NodalSystem::worst_place() const {
  // After a solve has spread a NaN everywhere, the step's first residual still shows its source.
  const Space& space = domain_->space;
  const auto count_not_finite = [&](const std::vector<double>& rows) {
    const auto owned = std::span(rows).first(flat(space.owned_nodes(), node_width()));
    return space.comm().sum(
        GlobalIndex{std::ranges::count_if(owned, [](double row) { return !std::isfinite(row); })});
  };
  if (!space.comm().any(!residual_.empty())) return "before the first step";
  const std::vector<double>& rows = count_not_finite(residual_) > 0 ? reference_ : residual_;

  double worst = -1;
  Vec3 position;
  for (LocalIndex row = 0; row < space.owned_rows(); ++row) {
    const double force = norm(load_vector(rows, row, width_, layout().differential));
    const double volume = domain_->node_volumes[row / space.rows_a_node()];
    const double density = std::isnan(force) ? HUGE_VAL : force / volume;
    if (density > worst) {
      worst = density;
      position = space.row_position(row);
    }
  }
  space.comm().broadcast(position, space.comm().rank_of_max(worst));
  return "worst near " + format_point(position, space.directions());
}

}  // namespace rotini
