#include "solvers/scalar/scalar_system.hpp"

#include <algorithm>
#include <numeric>

#include "solvers/discretization/pseudo_time.hpp"
#include "solvers/monitors/samples.hpp"
#include "solvers/scalar/solid_inlets.hpp"

namespace rotini {

ScalarSystem::ScalarSystem(const Domain& domain, const ProblemSettings& problem,
                           const ScalarSettings& settings, FieldStore& fields)
    : NodalSystem(domain, 1, Quantity::scalar),
      domain_(&domain),
      problem_(&problem),
      settings_(&settings),
      carrier_(fields.first_or("carrier", own_carrier_)),
      conditions_(conditions_with_solid_inlets(domain, problem, settings)),
      given_(domain.space, settings.boundaries, conditions_, domain.shares),
      assembler_(domain, problem, settings, conditions_, *carrier_, fields),
      bounds_(settings, conditions_) {
  if (carrier_ == &own_carrier_) {
    own_velocity_.emplace(domain, Coefficient(settings.velocity, domain.dimension()),
                          SampledCoefficient::Place::rows);
  }
  published_ = {&fields.read(settings.name + ".source"), &fields.read(settings.name + ".reaction")};
  set_own_velocity(problem.time.start);
  if (problem.time.scheme == Scheme::steady) {
    check_steady_level(settings, conditions_, has_own_velocity());
    check_level_of_parts(domain, settings, conditions_);
  }
  find_walls();
  if (captures_within_bounds()) spare_walls();
}

bool ScalarSystem::captures_within_bounds() const {
  return settings_->capturing > 0 && !problem_->discretization.tau_time_constant;
}

void ScalarSystem::find_walls() {
  const int d = domain_->dimension();
  std::vector<double> sums(flat(count(conditions_), 2));  // ∫ |u·n| and ∫ |u|
  for (const FaceShare& share :
       has_own_velocity() ? domain_->shares : std::span<const FaceShare>()) {
    const Vec3 velocity = load_vector(carrier_->velocity, share.node, d, d);
    sums[flat(share.patch, 2)] += std::abs(dot(velocity, share.normal));
    sums[flat(share.patch, 2, 1)] += norm(velocity) * share.area;
  }
  domain_->space.comm().sum_in_place(sums);
  for (int patch = 0; const BoundaryCondition& condition : domain_->conditions) {
    const bool is_crossed = sums[flat(patch, 2)] > 0.01 * sums[flat(patch, 2, 1)];
    const Patch::Kind kind = domain_->space.mesh().patches[patch].kind;
    const bool is_closed = has_own_velocity()
                               ? !is_crossed
                               : condition.is<Wall, Slip, FreeSurface>() || condition.is_at_rest();
    is_wall_.push_back(!condition.is<Periodic>() && kind != Patch::Kind::section &&
                       (is_closed || condition.is_on_solid || kind == Patch::Kind::interface));
    ++patch;
  }
}

bool ScalarSystem::passes_flux(int patch) const {
  const ScalarCondition& condition = conditions_[patch];
  return is_wall_[patch] && !domain_->conditions[patch].is_on_solid &&
         (condition.value || condition.flux != Formula() || condition.robin != Formula() ||
          domain_->space.mesh().patches[patch].kind == Patch::Kind::interface);
}

void ScalarSystem::spare_walls() {
  std::vector<double> marks = domain_->space.zeros(1);
  for (const FaceShare& share : domain_->shares) {
    if (passes_flux(share.patch)) marks[share.node] = 1;
  }
  domain_->space.sum_everywhere(marks, 1, Quantity::scalar);
  for (LocalIndex node = 0; node < domain_->space.owned_nodes(); ++node) {
    if (marks[node] > 0) on_walls_.push_back(node);
  }
  constexpr int layers = 2;  // of cells
  for (int layer = 1; layer < layers; ++layer) {
    const std::vector<double> nearer = marks;
    for (LocalIndex cell = 0; cell < count(domain_->lattice.mesh().cells); ++cell) {
      const std::vector<LocalIndex> nodes = domain_->space.nodes_of(cell);
      if (std::ranges::none_of(nodes, [&](LocalIndex node) { return nearer[node] > 0; })) continue;
      for (const LocalIndex node : nodes) marks[node] = 1;
    }
    domain_->space.sum_everywhere(marks, 1, Quantity::scalar);
  }
  assembler_.spare_cells_at(marks);
}

void ScalarSystem::set_known(std::span<const double> values, std::span<const double> rate) {
  assembler_.set_known(values, rate);
  if (captures_within_bounds()) at_step_start_.assign(values.begin(), values.end());
}

void ScalarSystem::set_own_velocity(double time) {
  if (own_velocity_ && own_velocity_->set_time(time))
    own_carrier_.velocity = own_velocity_->table();
}

void ScalarSystem::constrain(double time, std::span<double> state) {
  given_.impose(time, state);
  domain_->space.update_ghosts(state, 1, Quantity::scalar);
  std::vector<double> given;
  for (const LocalIndex node : given_.nodes()) given.push_back(state[node]);
  bounds_.widen(domain_->space.comm(), given);
  if (!std::ranges::all_of(published_, &Published<>::empty)) bounds_.lift();
}

void ScalarSystem::set_to_rest(std::span<double> state) {
  std::ranges::fill(state, 0);
  if (problem_->time.scheme != Scheme::steady) return;  // which only asks for its pressure
  constrain(0, state);
  guess_steady_state(state);
}

int ScalarSystem::guess_steady_state(std::span<double> state) {
  std::vector<double> change(state.begin(), state.end());
  make_admissible(change);
  if (domain_->space.comm().any(std::ranges::any_of(change, [](double x) { return x != 0; })))
    return 0;
  std::vector<double> given;
  for (const LocalIndex node : given_.nodes()) given.push_back(state[node]);
  const auto [least, most] = range_of(domain_->space.comm(), given);
  const double reference = settings_->reference;
  std::ranges::fill(state, least <= most ? std::clamp(reference, least, most) : reference);
  constrain(0, state);
  return 0;
}

std::span<const double> ScalarSystem::assemble(const Stage& stage, const Request& request,
                                               std::span<double> residual) {
  set_own_velocity(stage.time);
  const bool renews = request.tangent != Tangent::keep;
  if (settings_->capturing > 0 && (renews || request.new_reference)) {
    const auto [least, most] = range_of(domain_->space.comm(), stage.state);
    assembler_.set_range(most - least);
    bounds_.set_solution_range(most - least);
  }
  if (solver_ == nullptr) {
    solver_ = std::make_unique<ScalarLinearSolver>(domain_->sparsity(), given_.nodes(), *problem_,
                                                   settings_->name);
  } else if (renews && captures_within_bounds() && problem_->time.scheme == Scheme::steady) {
    review_capturing(stage, request);
  }
  if (request.new_reference) {
    solves_in_step_ = 0;
    passed_on_.reset();
    assembler_.thaw_capturing();
  }
  // On stretched cells the diffusivity of capturing may never settle. So once the correctors of a
  // step are slow, it stays as it is.
  constexpr int most_solves = 2;
  if (captures_within_bounds() && stage.shift > 0 && renews && solves_in_step_ >= most_solves)
    assembler_.freeze_capturing();
  assembler_.assemble(stage, residual, renews ? &solver_->tangent() : nullptr);
  if (has_fallen_back()) fallback_->add_terms(stage.state, residual);
  if (renews) accept_tangent(request);
  if (captures_within_bounds() && !has_fallen_back()) limit(stage, renews, residual);
  return stage.state;
}

void ScalarSystem::limit(const Stage& stage, bool renews, std::span<double> residual) {
  BoundLimiter& limiter =
      limiter_ ? *limiter_
               : limiter_.emplace(domain_->sparsity(), bounds_, given_.nodes(), on_walls_);
  const BoundLimiter::Input input = limiter_input(stage);
  // Just after a jump in the data, the neighbours may have no room for what the held nodes lack,
  // and no step is short enough for the limiter to settle. What they get then stays as it is.
  const double left = size_of(norms()).value;
  const bool is_stuck =
      (solves_in_step_ >= 4 && left > 0.3) || (solves_in_step_ >= 7 && left > 1e-3);
  if (stage.shift > 0 && is_stuck && !passed_on_) {
    limiter.choose(input, residual);
    std::vector<double> clipped(residual.begin(), residual.end());
    std::vector<double>& passed = passed_on_.emplace(clipped);
    limiter.apply(input, passed);
    limiter.clip(input, clipped);
    std::ranges::transform(passed, clipped, passed.begin(), std::minus());
    notify(
        fmt::format("the limiter of '{}' did not settle in some step, as after a jump in the data. "
                    "Such a step keeps the bounds, but may not conserve the scalar exactly.",
                    settings_->name));
  }
  add_passed_on(residual);
  limiter.choose(input, residual);
  passed_on_ ? limiter.clip(input, residual) : limiter.apply(input, residual);
  if (renews) {
    solver_->hold(limiter.held_nodes());
    matrix_has_holds_ = limiter.holds_any();
  }
}

void ScalarSystem::assemble_again(const Stage& stage, std::span<double> residual) {
  assembler_.assemble(stage, residual, nullptr);
  if (has_fallen_back()) fallback_->add_terms(stage.state, residual);
  if (!limiter_) return;
  const BoundLimiter& limiter = *limiter_;
  const BoundLimiter::Input input = limiter_input(stage);
  add_passed_on(residual);
  passed_on_ ? limiter.clip(input, residual) : limiter.apply(input, residual);
}

void ScalarSystem::add_passed_on(std::span<double> residual) const {
  if (passed_on_) std::ranges::transform(residual, *passed_on_, residual.begin(), std::plus());
}

void ScalarSystem::notify(const std::string& text) const {
  if (problem_->observer && problem_->observer->notify) problem_->observer->notify(text);
}

void ScalarSystem::review_capturing(const Stage& stage, const Request& request) {
  const Space& space = domain_->space;
  const auto velocity =
      std::span(carrier_->velocity).first(flat(space.owned_nodes(), space.dimension()));
  const double flow =
      space.comm().sum(std::inner_product(velocity.begin(), velocity.end(), velocity.begin(), 0.0));
  if (fallback_ == nullptr)
    fallback_ = std::make_unique<CapturingFallback>(domain_->sparsity(), bounds_, on_walls_);
  if (fallback_->takes_over(size_of(norms()).value, flow, request.inertia)) {
    limiter_.reset();
    assembler_.end_capturing();
    notify(fmt::format(
        "the residual of '{}' has stopped falling with discontinuity capturing, so it now gets "
        "diffusion only at the nodes that leave its bounds.",
        settings_->name));
  }
  if (has_fallen_back()) fallback_->follow(stage.state, weights());
}

BoundLimiter::Input ScalarSystem::limiter_input(const Stage& stage) {
  at_step_end_.assign(stage.state.begin(), stage.state.end());
  for (std::size_t i = 0; i < at_step_end_.size(); ++i)
    at_step_end_[i] += (stage.reach - 1) * (stage.state[i] - at_step_start_[i]);
  return {at_step_end_, stage.reach, weights()};
}

void ScalarSystem::accept_tangent(const Request& request) {
  // A linear equation needs no pseudo-time.
  const bool is_linear = has_fallen_back() ? settings_->buoyancy.components.empty()
                                           : has_own_velocity() && settings_->capturing == 0;
  if (has_fallen_back()) fallback_->add_tangent(solver_->tangent());
  std::vector<double> inertia;
  if (!is_linear && request.inertia > 0) {
    const int dimension = domain_->dimension();
    inertia = pseudo_inertia(*domain_, {carrier_->velocity, dimension, 0, dimension},
                             carrier_->free_fall_rate(), request.inertia);
  }
  // A share of a solid's diagonal can far exceed all that ties its level to the fluid.
  const bool raises_diagonal = !is_linear && !domain_->has_solids;
  solver_->accept_tangent(raises_diagonal ? request.damping / domain_->lattice.order() : 0,
                          inertia);
}

void ScalarSystem::multiply(std::span<const double> in, std::span<double> out) {
  if (!domain_->high_order) return solver_->tangent_times(in, out);
  const LocalIndex owned = domain_->space.owned_nodes();
  in_.resize(size());
  out_.resize(size());
  std::copy_n(in.begin(), owned, in_.begin());
  project(in_);
  domain_->space.update_ghosts(in_, 1, Quantity::scalar);
  assembler_.multiply(in_, out_);
  project(out_);
  add_damping(in_, out_);
  std::copy_n(out_.begin(), owned, out.begin());
}

LinearOutcome ScalarSystem::solve_tangent(std::span<double> residual, std::span<double> correction,
                                          const LinearGoal& goal, const LinearMap& derivative) {
  // A solid's conductivity dominates the reference, and would hide an imbalance of heat in the
  // fluid. So near the solution a steady solve gains two more digits.
  ++solves_in_step_;
  LinearGoal own = goal;
  if (domain_->has_solids && problem_->time.scheme == Scheme::steady && goal.most_iterations == 0 &&
      norms().residual < 1e-8 * norms().reference)
    own.tolerance = std::min(goal.tolerance, std::max(0.01 * goal.tolerance, 1e-6));
  return solver_->solve(
      residual, correction, own,
      derivative ? derivative : [this](auto in, auto out) { multiply(in, out); });
}

double ScalarSystem::crossing_rate(std::span<const double> state) {
  if (!has_own_velocity()) return 0;
  if (solver_ == nullptr) {
    std::vector<double> unused(size());
    assembler_.assemble({.time = problem_->time.start, .state = state, .rate = state}, unused,
                        nullptr);
  }
  return domain_->space.comm().max(assembler_.crossing_rate());
}

std::string ScalarSystem::worst_place() const {
  return fmt::format("in '{}', {}", settings_->name, NodalSystem::worst_place());
}

void ScalarSystem::forget_past() {
  NodalSystem::forget_past();
  if (solver_ != nullptr) solver_->forget();
}

std::vector<double> ScalarSystem::reactions() const {
  std::vector<double> table(size());
  std::ranges::transform(assembler_.solid_residual(), table.begin(), std::negate());
  for (const LocalIndex node : given_.nodes()) table[node] = unconstrained_residual()[node];
  return table;
}

std::vector<double> ScalarSystem::patch_fluxes(double time, std::span<const double> values,
                                               std::span<const double> reactions) {
  if (!at_values_) {
    const Mesh& mesh = domain_->space.mesh();
    const std::vector<bool> none(conditions_.size());
    std::vector<bool> has_value;
    std::vector<bool> takes_own_flux;
    std::vector<bool> is_interface;
    for (int patch = 0; const ScalarCondition& each : conditions_) {
      has_value.push_back(each.value.has_value());
      takes_own_flux.push_back(each.takes_own_flux);
      is_interface.push_back(mesh.patches[patch++].kind == Patch::Kind::interface && !each.value);
    }
    at_values_.emplace(*domain_, HeldFluxes::Patches{has_value, takes_own_flux, none},
                       materials().of_patches(mesh));
    if (domain_->has_solids)
      at_interfaces_.emplace(*domain_, HeldFluxes::Patches{is_interface, none, has_value},
                             materials().of_patches(mesh));
  }
  std::vector<double> fluxes = assembler_.natural_fluxes(time, values);
  at_values_->add(time, values, reactions, fluxes);
  if (at_interfaces_) at_interfaces_->add(time, values, reactions, fluxes);
  return fluxes;
}

}  // namespace rotini
