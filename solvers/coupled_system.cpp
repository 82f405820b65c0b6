#include "solvers/coupled_system.hpp"

#include <algorithm>

#include "phasta_core/support/stopwatch.hpp"

namespace rotini {

CoupledSystem::CoupledSystem(const Communicator& comm, NodalSystem* flow,
                             const std::vector<NodalSystem*>& scalars, Links links)
    : comm_(comm), has_flow_(flow != nullptr), links_(std::move(links)) {
  if (has_flow_) parts_.push_back({flow, 0, 0});
  for (NodalSystem* scalar : scalars)
    parts_.push_back(
        {scalar, parts_.empty() ? 0 : parts_.back().first + parts_.back().system->size(), 0});
}

StateLayout CoupledSystem::layout() const {
  StateLayout layout = parts_[0].system->layout();
  layout.tail = scalars().size() * parts_.back().system->size();
  return layout;
}

void CoupledSystem::constrain(double time, std::span<double> state) {
  for (const Part& part : parts_) part.system->constrain(time, part.of(state));
}

void CoupledSystem::make_admissible(std::span<double> correction) const {
  for (const Part& part : parts_) part.system->make_admissible(part.of(correction));
}

Approach CoupledSystem::approach() const {
  return links_.push ? Approach::pseudo_time : parts_[0].system->approach();
}

void CoupledSystem::set_to_rest(std::span<double> state) {
  for (const Part& part : parts_) part.system->set_to_rest(part.of(state));
}

int CoupledSystem::guess_steady_state(std::span<double> state) {
  if (!has_flow_) return 0;
  if (links_.push) {
    // A scalar that starts from zero may be far from its reference, and would push the flow hard.
    for (const Part& part : scalars()) part.system->guess_steady_state(part.of(state));
    links_.push(0, state.subspan(scalars_start()));
  }
  return parts_[0].system->guess_steady_state(parts_[0].of(state));
}

ResidualSize CoupledSystem::evaluate(const Stage& stage, const Request& request) {
  stage_ = stage;
  if (has_flow_) links_.carry(parts_[0].of(stage.state));
  if (links_.push) links_.push(stage.time, stage.state.subspan(scalars_start()));
  NodalSystem::Norms total;
  for (Part& part : parts_) {
    Request own = request;
    if (request.guess) own.guess = part.of(*request.guess);
    part.system->evaluate(part.of(stage), own);
    const auto [residual, reference, terms, spread] = part.system->norms();
    // A line search compares residuals, so in a steady solve the scale changes only with the
    // tangent.
    if (stage.shift > 0 || request.tangent != Tangent::keep || part.scale == 0)
      part.scale = spread + reference + residual;
    if (part.scale == 0) continue;
    total = {total.residual + (residual / part.scale), total.reference + (reference / part.scale),
             total.terms + (terms / part.scale)};
  }
  if (request.tangent != Tangent::keep) {
    // From a state at rest, a part's size says nothing of its answer to the others.
    const bool is_first_of_steady = stage.shift == 0 && request.new_reference;
    together_ = links_.push && request.tangent == Tangent::exact && !is_first_of_steady &&
                std::ranges::all_of(parts_, [](const Part& part) { return part.scale > 0; });
  }
  return size_of(total);
}

LinearOutcome CoupledSystem::solve(std::span<double> correction, const LinearGoal& goal) {
  return together_ ? solve_together(correction, goal) : solve_in_turn(correction, goal);
}

LinearOutcome CoupledSystem::solve_in_turn(std::span<double> correction, const LinearGoal& goal) {
  const auto size_of_residual = [](const Part& part) {
    const double residual = part.system->norms().residual;
    return residual > 0 ? residual / std::max(part.scale, residual) : 0;
  };
  double whole = 0;
  for (const Part& part : parts_) whole += size_of_residual(part);
  int iterations = 0;
  double before = 0;
  double after = 0;
  for (const Part& part : parts_) {
    const bool is_flow = has_flow_ && &part == parts_.data();
    if (has_flow_ && !is_flow) part.system->evaluate(part.of(stage_), {});
    const double size = size_of_residual(part);
    std::ranges::fill(part.of(correction), 0);
    if (size > 0) {
      // A part that is ahead of the others need not gain as much. A scalar's iterations are cheap.
      const double tolerance = goal.tolerance * std::sqrt(std::max(whole / size, 1.0)) *
                               (is_flow || !has_flow_ ? 1 : 0.3);
      const LinearOutcome outcome = part.system->solve(
          part.of(correction),
          {std::min(tolerance, std::max(goal.tolerance, 0.3)), goal.least_iterations});
      iterations += outcome.iterations;
      before += size;
      after += size * outcome.reduction * outcome.reduction;
    }
    if (!is_flow) continue;
    moved_.resize(part.system->size());
    for (std::size_t i = 0; i < moved_.size(); ++i) moved_[i] = stage_.state[i] + correction[i];
    links_.carry(moved_);
  }
  return {iterations, before > 0 ? std::sqrt(after / before) : 0};
}

void CoupledSystem::differentiate(std::span<const double> direction, int parts,
                                  std::span<double> change) {
  double length = 0;
  for (const Part& part : parts_) {
    const NodalSystem::Norms& norms = part.system->norms();
    length += squared_change(comm_, part.rows(direction), part.system->weights()) /
              (norms.terms + part.scale);
  }
  const double size = length > 0 ? 1e-8 / std::sqrt(length) : 1;
  std::vector<Stage> stages;
  moved_.clear();
  for (const Part& part : parts_) {
    stages.push_back(part.system->nudged(part.rows(direction), size));
    if (stages.size() > 1) std::ranges::copy(stages.back().state, std::back_inserter(moved_));
  }
  links_.carry(stages[0].state);
  links_.push(stage_.time, moved_);
  for (int k = 0; k < parts; ++k) {
    parts_[k].system->difference(stages[k], size, parts_[k].rows(change));
    parts_[k].system->add_damping(parts_[k].rows(direction), parts_[k].rows(change));
  }
}

void CoupledSystem::precondition(std::span<const double> in, std::span<double> out) {
  std::vector<double> rest(in.size());
  const auto solve_part = [&](const Part& part, double tolerance) {
    std::vector<double> load(part.system->size());
    std::vector<double> result(load.size());
    for (std::size_t i = 0; i < part.rows(in).size(); ++i) {
      const std::size_t row = part.first_row + i;
      load[i] = rest[row] - (in[row] / weights_[row]);
    }
    inner_iterations_ +=
        part.system
            ->solve_linear(load, result,
                           {.tolerance = tolerance, .most_iterations = most_inner_iterations_}, {})
            .iterations;
    std::copy_n(result.begin(), part.rows(out).size(), part.rows(out).begin());
  };
  std::ranges::fill(out, 0);
  for (const Part& part : scalars()) solve_part(part, 0.03);
  differentiate(out, 1, rest);
  solve_part(parts_[0], 0.1);
}

LinearOutcome CoupledSystem::solve_together(std::span<double> correction, const LinearGoal& goal) {
  const ScopedTimer timer(together_seconds_);
  weights_.clear();
  std::vector<double> load;
  for (Part& part : parts_) {
    part.first_row = weights_.size();
    for (std::size_t i = 0; const double weight : part.system->weights()) {
      weights_.push_back(weight / std::sqrt(part.scale));
      load.push_back(-weights_.back() * part.system->residual()[i++]);
    }
  }
  if (krylov_ == nullptr) {
    krylov_ = std::make_unique<KrylovSolver>(
        comm_, count(load),
        KrylovSettings{.restart = 60, .max_iterations = 120, .takes_options = false},
        [this](auto in, auto out) {
          differentiate(in, count(parts_), out);
          for (std::size_t i = 0; i < out.size(); ++i) out[i] *= weights_[i];
        },
        [this](auto in, auto out) { precondition(in, out); });
  }
  inner_iterations_ = 0;
  std::vector<double> result(load.size());
  // One iteration of each part's solver mostly suffices. If it does not, a transient had better
  // shorten its step, while a steady solve lets them converge, and so escalate.
  const bool is_steady = stage_.shift == 0;
  const LinearGoal outer{.tolerance = goal.tolerance, .patience = is_steady ? 30 : 5};
  most_inner_iterations_ = 1;
  LinearOutcome outcome = krylov_->solve(load, result, outer);
  if (is_steady && outcome.has_stalled && !(outcome.reduction < 0.1)) {
    most_inner_iterations_ = 0;
    outcome = krylov_->solve(load, result, outer);
  }
  for (const Part& part : parts_) {
    std::ranges::copy(part.rows(std::span(result)), part.of(correction).begin());
    part.system->complete(part.of(correction));
  }
  return {inner_iterations_, outcome.reduction};
}

std::vector<double> CoupledSystem::inner_products(
    std::span<const std::span<const float>> states) const {
  std::vector<double> sums(states.size() * states.size());
  for (const Part& part : parts_) {
    if (part.scale == 0) continue;
    std::vector<std::span<const float>> own;
    for (const std::span<const float> state : states) own.push_back(part.of(state));
    for (std::size_t i = 0; const double product : part.system->inner_products(own))
      sums[i++] += product / part.scale;
  }
  return sums;
}

double CoupledSystem::crossing_rate(std::span<const double> state) {
  double rate = 0;
  for (const Part& part : std::span(parts_).first(has_flow_ ? 1 : parts_.size()))
    rate = std::max(rate, part.system->crossing_rate(part.of(state)));
  return rate;
}

std::string CoupledSystem::worst_place() const {
  return std::ranges::max(parts_, {},
                          [](const Part& part) {
                            const double residual = part.system->norms().residual;
                            return std::isfinite(residual) ? residual / (part.scale + 1e-300)
                                                           : HUGE_VAL;
                          })
      .system->worst_place();
}

Effort CoupledSystem::effort() const {
  Effort effort{.solve_seconds = together_seconds_};
  for (const Part& part : parts_) {
    effort.assembly_seconds += part.system->effort().assembly_seconds;
    effort.solve_seconds += part.system->effort().solve_seconds;
  }
  return effort;
}

}  // namespace rotini
