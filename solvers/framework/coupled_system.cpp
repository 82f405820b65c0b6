#include "solvers/framework/coupled_system.hpp"

#include <algorithm>
#include <ranges>

#include "phasta_core/support/stopwatch.hpp"

namespace rotini {

CoupledSystem::CoupledSystem(const Communicator& comm, std::span<const std::unique_ptr<Part>> parts,
                             const FieldStore& fields)
    : comm_(comm), feeds_back_(fields.has_link(std::greater_equal())) {
  for (int k = 0; k < count(parts); ++k) {
    members_.push_back({parts[k].get(), &parts[k]->system(), k == 0 ? 0 : size(),
                        fields.has_link([k](int from, int to) { return from < k && to == k; }),
                        fields.has_link([k](int from, int to) { return from == k && to > k; })});
    is_turbulent_ |= members_[k].system->approach() == Approach::turbulent;
    if (k > 0 && !members_[k].system->shares_first_norm())
      drives_first_ |= fields.has_link([k](int from, int to) { return from == k && to == 0; });
  }
  // Parts after the last that feeds back can be solved once the others are.
  int joining = count(members_);
  while (joining > 1 &&
         !fields.has_link([&](int from, int to) { return from == joining - 1 && to <= from; }))
    --joining;
  leaders_ = joining;
  for (int k = leaders_; k < count(members_); ++k) {
    members_[k].reads_follower =
        fields.has_link([&](int from, int to) { return from >= leaders_ && from < k && to == k; });
  }
  for (const Member& member : members().first(joining)) {
    auto* const nodal = dynamic_cast<NodalSystem*>(member.system);
    if (nodal == nullptr) break;
    joined_.push_back({&member, nodal});
  }
}

ImplicitSystem& CoupledSystem::equations() {
  if (members_.size() == 1 && !feeds_back_) return *members_[0].system;
  return *this;
}

bool CoupledSystem::has_followers() const {
  const std::span<const Member> followers = members().subspan(leaders_);
  return std::ranges::any_of(followers, &Member::reads_earlier) &&
         std::ranges::none_of(followers, &PartSystem::shares_first_norm, &Member::system);
}

std::span<const CoupledSystem::Member> CoupledSystem::selected() const {
  if (selection_ == Equations::all) return members_;
  return selection_ == Equations::leaders ? members().first(leaders_) : members().subspan(leaders_);
}

void CoupledSystem::clear_others(std::span<double> correction) const {
  const Member& last = selected().back();
  std::ranges::fill(correction.first(selected().front().first), 0);
  std::ranges::fill(correction.subspan(last.first + last.system->size()), 0);
}

StateLayout CoupledSystem::layout() const {
  StateLayout layout = members_[0].system->layout();
  layout.tail = size() - members_[0].system->size();
  layout.skipped = selected().front().first;
  return layout;
}

void CoupledSystem::constrain(double time, std::span<double> state) {
  for (const Member& each : std::views::reverse(members_))
    each.system->constrain(time, each.of(state));
}

void CoupledSystem::make_admissible(std::span<double> correction) const {
  clear_others(correction);
  for (const Member& each : selected()) each.system->make_admissible(each.of(correction));
}

Approach CoupledSystem::approach() const {
  if (is_turbulent_) return Approach::turbulent;
  return feeds_back_ ? Approach::pseudo_time : members_[0].system->approach();
}

void CoupledSystem::set_to_rest(std::span<double> state) {
  for (const Member& each : members_) each.system->set_to_rest(each.of(state));
}

int CoupledSystem::guess_steady_state(std::span<double> state) {
  // A scalar that starts from zero may be far from its bounds, or from its buoyancy's reference.
  for (const Member& each : members().subspan(1)) each.system->guess_steady_state(each.of(state));
  const std::vector<double> no_rate(state.size());
  publish({.state = state, .rate = no_rate});
  const int iterations = members_[0].system->guess_steady_state(members_[0].of(state));
  // A model's first guess would decay before the flow had grown the shear that feeds it.
  return iterations + (is_turbulent_ ? settle_first(state) : 0);
}

int CoupledSystem::settle_first(std::span<double> state) {
  constexpr int picard_iterations = 3;
  PartSystem& first = *members_[0].system;
  const std::span<double> own = members_[0].of(state);
  const std::vector<double> no_rate(own.size());
  std::vector<double> correction(own.size());
  int iterations = 0;
  for (int k = 0; k < picard_iterations; ++k) {
    first.evaluate({.state = own, .rate = no_rate}, {.tangent = Tangent::picard, .inertia = 0.02});
    const LinearOutcome outcome = first.solve(correction, {0.03});
    iterations += outcome.iterations;
    if (!(outcome.reduction < 0.5)) break;
    std::ranges::transform(own, correction, own.begin(), std::plus());
  }
  return iterations;
}

StepSize CoupledSystem::step_size() const {
  StepSize size;
  for (const Member& each : members_) {
    const auto [velocity, viscosity] = each.system->step_size();
    size = {std::max(size.velocity, velocity), std::max(size.viscosity, viscosity)};
  }
  return size;
}

void CoupledSystem::publish(const Stage& stage) {
  // The leaders have published their last state before their followers begin.
  for (const Member& each :
       std::views::reverse(selection_ == Equations::followers ? selected() : members()))
    each.part->publish(each.of(stage));
  derive();
}

void CoupledSystem::derive() {
  for (const Member& each : members_) each.part->derive();
}

void CoupledSystem::update_scales(bool may_change) {
  const auto own_scale = [](const Member& member) {
    const PartSystem::Norms& norms = member.system->norms();
    return norms.spread + norms.reference + norms.residual;
  };
  const auto shares = [](const Member& member) { return member.system->shares_first_norm(); };
  double of_first = own_scale(members_[0]);
  for (const Member& each : members_) of_first += shares(each) ? own_scale(each) : 0;
  for (Member& each : members_) {
    if (may_change || each.scale == 0)
      each.scale = shares(each) || &each == members_.data() ? of_first : own_scale(each);
  }
}

ResidualSize CoupledSystem::evaluate(const Stage& stage, const Request& request) {
  stage_ = stage;
  publish(stage);
  if (!std::ranges::all_of(members_, &PartSystem::is_sound, &Member::system))
    return {std::nan(""), 0};
  const bool follows = selection_ == Equations::followers;
  // A solve of all parts together takes differences of residuals.
  const bool takes_differences =
      !follows &&
      (request.tangent == Tangent::keep ? together_ : request.tangent == Tangent::exact);
  may_round_for_ = takes_differences ? std::nullopt : request.may_round_for;
  for (const Member& each : selected()) {
    Request own = request;
    if (request.guess) own.guess = each.of(*request.guess);
    own.may_round_for = may_round_for_;
    each.system->evaluate(each.of(stage), own);
  }
  // A line search compares residuals, so in a steady solve the scales change only with the tangent.
  update_scales(stage.shift > 0 || request.tangent != Tangent::keep);
  PartSystem::Norms total;
  // Followers that change much less than their leaders need not converge as far.
  for (const Member& each : members().first(follows ? leaders_ : 0))
    total.reference += each.scale > 0 ? each.system->norms().reference / each.scale : 0;
  for (const Member& each : selected()) {
    if (each.scale == 0) continue;
    const auto [residual, reference, terms, spread] = each.system->norms();
    total = {total.residual + (residual / each.scale), total.reference + (reference / each.scale),
             total.terms + (terms / each.scale)};
  }
  if (follows) return size_of(total);
  if (request.tangent != Tangent::keep) {
    // From a state at rest, a part's size says nothing of its answer to the others.
    const bool is_first_of_steady = stage.shift == 0 && request.new_reference;
    together_ = feeds_back_ && request.tangent == Tangent::exact && !is_first_of_steady &&
                std::ranges::all_of(selected(), [](const Member& each) { return each.scale > 0; });
  }
  ResidualSize size = size_of(total);
  const double of_first = residual_of_first(total);
  // In a time step that it begins without any residual, a driven flow has no measure of growth.
  const bool is_unmeasured = drives_first_ && stage.shift > 0;
  size.value = std::max(size.value, is_unmeasured ? std::min(of_first, 1.0) : of_first);
  lead_of_first_ = of_first > 0 ? size.value / of_first : HUGE_VAL;
  return size;
}

double CoupledSystem::residual_of_first(const PartSystem::Norms& total) const {
  // A flow that another part drives may have had no residual of its own to begin with.
  constexpr double least_share = 1e-6;
  PartSystem::Norms own{.reference =
                            drives_first_ ? least_share * members_[0].scale * total.reference : 0};
  for (const Member& each : members_) {
    if (&each != members_.data() && !each.system->shares_first_norm()) continue;
    const auto [residual, reference, terms, spread] = each.system->norms();
    own = {own.residual + residual, own.reference + reference, own.terms + terms};
  }
  const auto [value, round_off] = size_of(own);
  return own.reference > 0 ? value - (100 * round_off) : 0;
}

bool CoupledSystem::only_followers_lag() const {
  constexpr double nearly_done = 1e-5;
  double of_joined = 0;  // all three are squared
  double of_followers = 0;
  double reference = 0;
  for (int k = 0; const Member& each : members_) {
    const PartSystem::Norms& norms = each.system->norms();
    (k++ < count(joined_) ? of_joined : of_followers) += norms.residual / each.scale;
    reference += norms.reference / each.scale;
  }
  return stage_.shift == 0 && of_joined < 0.1 * of_followers &&
         of_followers < nearly_done * nearly_done * reference;
}

LinearOutcome CoupledSystem::solve(std::span<double> correction, const LinearGoal& goal) {
  clear_others(correction);
  if (!together_ || selection_ == Equations::followers)
    return solve_in_turn(selected(), correction, goal);
  const std::span<const Member> others = selected().subspan(joined_.size());
  if (only_followers_lag()) {
    for (const Joined& each : joined_) std::ranges::fill(each.member->of(correction), 0);
    return solve_in_turn(others, correction, goal);
  }
  const LinearOutcome outcome = solve_together(correction, goal);
  if (others.empty()) return outcome;
  for (const Joined& each : joined_) publish_corrected(*each.member, correction);
  solve_in_turn(others, correction, goal);
  return outcome;
}

void CoupledSystem::publish_corrected(const Member& member, std::span<const double> correction) {
  if (!member.feeds_later) return;
  Stage moved = member.of(stage_);
  moved_.resize(moved.state.size());
  std::ranges::transform(moved.state, member.of(correction), moved_.begin(), std::plus());
  moved.state = moved_;
  member.part->publish(moved);
  derive();
}

LinearOutcome CoupledSystem::solve_in_turn(std::span<const Member> parts,
                                           std::span<double> correction, const LinearGoal& goal) {
  const auto size_of_residual = [](const Member& member) {
    const double residual = member.system->norms().residual;
    return residual > 0 ? residual / std::max(member.scale, residual) : 0;
  };
  double whole = 0;
  for (const Member& each : selected()) whole += size_of_residual(each);
  int iterations = 0;
  double before = 0;
  double after = 0;
  for (const Member& each : parts) {
    const bool has_new_data =
        selection_ == Equations::followers ? each.reads_follower : each.reads_earlier;
    if (has_new_data) each.system->evaluate(each.of(stage_), {.may_round_for = may_round_for_});
    const double size = size_of_residual(each);
    std::ranges::fill(each.of(correction), 0);
    if (size > 0) {
      // A part that is ahead of the others need not gain as much. One that follows a flow has cheap
      // iterations.
      const double lead = is_turbulent_
                              ? 1
                              : std::min(std::sqrt(std::max(whole / size, 1.0)),
                                         &each == members_.data() ? lead_of_first_ : HUGE_VAL);
      const double tolerance = goal.tolerance * lead * (has_new_data ? 0.3 : 1);
      const LinearOutcome outcome = each.system->solve(
          each.of(correction),
          {std::min(tolerance, std::max(goal.tolerance, 0.3)), goal.least_iterations});
      iterations += outcome.iterations;
      if (!std::isfinite(outcome.reduction)) return {iterations, outcome.reduction};
      before += size;
      after += size * outcome.reduction * outcome.reduction;
    }
    publish_corrected(each, correction);
  }
  return {iterations, before > 0 ? std::sqrt(after / before) : 0};
}

void CoupledSystem::differentiate(std::span<const double> direction, int parts,
                                  std::span<double> change) {
  double length = 0;
  for (const Joined& each : joined_) {
    length += squared_change(comm_, each.rows(direction), each.system->weights()) /
              (each.system->norms().terms + each.member->scale);
  }
  const double size = length > 0 ? 1e-8 / std::sqrt(length) : 1;
  std::vector<Stage> stages;
  for (const Joined& each : joined_) {
    stages.push_back(each.system->nudged(each.rows(direction), size));
    each.member->part->publish(stages.back());
  }
  derive();
  for (int k = 0; const Joined& each : std::span(joined_).first(parts)) {
    each.system->difference(stages[k++], size, each.rows(change));
    each.system->add_damping(each.rows(direction), each.rows(change));
  }
}

void CoupledSystem::precondition(std::span<const double> in, std::span<double> out) {
  const std::vector<double> wanted(in.begin(), in.end());
  std::vector<double> reached(in.size());
  const auto solve_part = [&](const Joined& part, double tolerance) {
    std::vector<double> load(part.system->size());
    std::vector<double> result(load.size());
    std::ranges::transform(part.rows(std::span(reached)), part.rows(std::span(wanted)),
                           load.begin(), std::minus());
    inner_iterations_ +=
        part.system
            ->solve_linear(load, result,
                           {.tolerance = tolerance, .most_iterations = most_inner_iterations_}, {})
            .iterations;
    std::copy_n(result.begin(), part.rows(out).size(), part.rows(out).begin());
  };
  std::ranges::fill(out, 0);
  for (const Joined& each : std::span(joined_).subspan(1)) solve_part(each, 0.03);
  differentiate(out, 1, reached);
  solve_part(joined_[0], 0.1);
}

LinearOutcome CoupledSystem::solve_together(std::span<double> correction, const LinearGoal& goal) {
  const ScopedTimer timer(together_seconds_);
  std::vector<double> weights;
  std::vector<double> residual;
  double whole = 0;
  for (const Joined& each : joined_) whole += each.system->norms().residual / each.member->scale;
  for (Joined& each : joined_) {
    each.first_row = weights.size();
    // A turbulence model would otherwise outweigh its flow, and leave that unsolved.
    constexpr double least_share = 3e-3;
    const double scale =
        is_turbulent_ ? each.system->norms().residual + (least_share * whole * each.member->scale)
                      : each.member->scale;
    for (std::size_t i = 0; const double weight : each.system->weights()) {
      weights.push_back(weight / std::sqrt(scale));
      residual.push_back(each.system->residual()[i++]);
    }
  }
  WeightedKrylov& krylov =
      krylov_ ? *krylov_
              : krylov_.emplace(
                    comm_, count(weights),
                    KrylovSettings{.restart = 60, .max_iterations = 120, .takes_options = false});
  const WeightedKrylov::System system{
      weights, [this](auto in, auto out) { differentiate(in, count(joined_), out); },
      [this](auto in, auto out) { precondition(in, out); }};
  inner_iterations_ = 0;
  std::vector<double> result(weights.size());
  // One iteration of each part's solver mostly suffices. If it does not, a transient had better
  // shorten its step, while a steady solve lets them converge, and so escalate.
  const bool is_steady = stage_.shift == 0;
  // The edge of a turbulent layer moves with each step, so a long solve would be wasted on it.
  const LinearGoal outer{.tolerance = goal.tolerance,
                         .most_iterations = is_turbulent_ ? 40 : 0,
                         .patience = is_steady ? 30 : 5};
  most_inner_iterations_ = 1;
  LinearOutcome outcome = krylov.solve(system, residual, result, outer);
  if (is_steady && (is_turbulent_ ? !(outcome.reduction < 0.5)
                                  : outcome.has_stalled && !(outcome.reduction < 0.1))) {
    most_inner_iterations_ = 0;
    outcome = krylov.solve(system, residual, result, outer);
  }
  for (const Joined& each : joined_) {
    std::ranges::copy(each.rows(std::span(result)), each.member->of(correction).begin());
    each.system->make_step(each.member->of(correction));
  }
  return {inner_iterations_, outcome.reduction};
}

std::vector<double> CoupledSystem::inner_products(
    std::span<const std::span<const float>> states) const {
  std::vector<double> sums(states.size() * states.size());
  for (const Member& each : members_) {
    if (each.scale == 0) continue;
    std::vector<std::span<const float>> own;
    for (const std::span<const float> state : states) own.push_back(each.of(state));
    for (std::size_t i = 0; const double product : each.system->inner_products(own))
      sums[i++] += product / each.scale;
  }
  return sums;
}

double CoupledSystem::crossing_rate(std::span<const double> state) {
  double rate = 0;
  for (const Member& each : std::views::reverse(members_))
    rate = std::max(rate, each.system->crossing_rate(each.of(state)));
  return rate;
}

std::string CoupledSystem::worst_place() const {
  const auto badness = [](const Member& each) {
    const double residual = each.system->norms().residual;
    return std::pair(!each.system->is_sound(),
                     std::isfinite(residual) ? residual / (each.scale + 1e-300) : HUGE_VAL);
  };
  return std::ranges::max(members_, {}, badness).system->worst_place();
}

Effort CoupledSystem::effort() const {
  Effort effort{.solve_seconds = together_seconds_};
  for (const Member& each : members_) {
    effort.assembly_seconds += each.system->effort().assembly_seconds;
    effort.solve_seconds += each.system->effort().solve_seconds;
  }
  return effort;
}

}  // namespace rotini
