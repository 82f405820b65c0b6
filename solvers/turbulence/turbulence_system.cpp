#include "solvers/turbulence/turbulence_system.hpp"

#include <algorithm>

#include "element_kernels/turbulence/k_omega_sst.hpp"
#include "element_kernels/turbulence/spalart_allmaras.hpp"
#include "solvers/turbulence/first_guess.hpp"

namespace rotini {
namespace {

using Place = TurbulenceDomain::Place;

constexpr LocalIndex no_entry = -1;
constexpr int of_omega = 1;

/// One between equal values, and zero if either is. An obtuse cell gives an edge a negative
/// conductance, which with this factor cannot drive a value below zero.
double likeness(double a, double b) {
  return a > 0 && b > 0 ? 4 * a * b / kernel::square(a + b) : 0;
}

/// The change of ln ω, from Newton's. A fall is taken as one of ω itself. Below the strain rate,
/// which is `to_strain` away, the model's production of ω is capped and would be slow to undo it.
double limited_rise(double rise, double to_strain) {
  constexpr double most = 2;
  constexpr double most_below_strain = 0.2;
  if (rise >= 0) return std::min(rise, most);
  return std::max(
      {std::log(std::max(1 + rise, 1e-9)), -most, std::min(to_strain, -most_below_strain)});
}

}  // namespace

TurbulenceSystem::TurbulenceSystem(const TurbulenceDomain& domain, const ProblemSettings& problem,
                                   const ModelFields& fields)
    : NodalSystem(domain.flow(), domain.equations(), Quantity::scalar),
      domain_(&domain),
      problem_(&problem),
      fields_(&fields),
      width_(domain.equations()) {
  const bool has_omega = domain.settings().has_omega();
  const double friction = typical_friction * domain.speed();
  scales_[0] = std::pow(has_omega ? friction * friction : 0.01 * friction * domain.length(), -2);
  for (LocalIndex node = 0; node < domain.space().owned_nodes(); ++node) {
    const Place place = domain.node(node).place;
    if (place == Place::inside) continue;
    // Under a wall function, no k flows through the wall.
    if (!has_omega || place != Place::law_wall) held_[0].push_back(node);
    held_[of_omega].push_back(node);
  }
  set_time(problem.time.start);
}

void TurbulenceSystem::set_time(double time) {
  if (time_.is_stale(time, domain_->entering_varies()))
    time_.move_to(time, [&] { entering_ = domain_->entering(time); });
}

void TurbulenceSystem::constrain(double time, std::span<double> state) {
  set_time(time);
  for (const LocalIndex node : held_[0])
    state[flat(node, width_)] = domain_->node(node).place == Place::inlet ? entering_[node][0] : 0;
  for (const LocalIndex node : width_ > 1 ? held_[of_omega] : std::span<const LocalIndex>()) {
    const Place place = domain_->node(node).place;
    state[flat(node, width_, of_omega)] = std::log(
        place == Place::inlet   ? entering_[node][of_omega]
        : place == Place::solid ? domain_->speed() / domain_->length()
                                : kernel::k_omega_sst::wall_omega(domain_->viscosity(), 0,
                                                                  domain_->layers().height(node)));
  }
  domain_->space().update_ghosts(state, width_, Quantity::scalar);
}

void TurbulenceSystem::set_to_rest(std::span<double> state) {
  guess_turbulence(*domain_, problem_->time, state);
  constrain(problem_->time.start, state);
}

void TurbulenceSystem::project(std::span<double> table) const {
  for (int equation = 0; equation < width_; ++equation) {
    for (const LocalIndex node : held_[equation]) table[flat(node, width_, equation)] = 0;
  }
}

template <int Width, typename Visit>
void TurbulenceSystem::for_pulls(LocalIndex node, const Visit& visit) const {
  const std::span<const ModelFields::Shared> shared = fields_->shared();
  const ModelFields::Shared& own = shared[node];
  const Vec3 velocity = fields_->velocity(node) - domain_->node(node).frame;
  for (const EdgeStencil::Edge& edge : domain_->stencil().edges(node)) {
    const ModelFields::Shared& other = shared[edge.column];
    const double inflow = std::max(-2 * dot(edge.area, velocity), 0.0);
    for (int e = 0; e < Width; ++e) {
      const double of_rise =
          Width == 1 ? kernel::spalart_allmaras::share_of_rise * (other.values[0] - own.values[0])
                     : 0;
      const double diffusivity = ((own.diffusivity[e] + other.diffusivity[e]) / 2) + of_rise;
      double pull = std::max(edge.conductance, 0.0) * diffusivity;
      if (e == of_omega) {
        // By central differences, as far as diffusion keeps those monotone.
        const double drift = -dot(edge.area, fields_->drift(node));
        pull = std::max({pull + drift, 2 * drift, 0.0});
      }
      const double push = edge.conductance < 0 ? edge.conductance * diffusivity *
                                                     likeness(own.values[e], other.values[e])
                                               : 0;
      visit(edge.entry, e, other.values[e], inflow + pull + push, inflow + pull);
    }
  }
  const double inflow = -dot(domain_->node(node).opening, velocity);
  for (int e = 0; inflow > 0 && e < Width; ++e)
    visit(no_entry, e, entering_[node][e], inflow, inflow);
}

template <int Width>
void TurbulenceSystem::fill_residual(const Stage& stage, std::span<double> residual) const {
  for (LocalIndex node = 0; node < domain_->space().owned_nodes(); ++node) {
    const kernel::ModelValues& own = fields_->shared()[node].values;
    kernel::ModelValues sums{};
    for_pulls<Width>(node, [&](LocalIndex /*entry*/, int e, double value, double pull,
                               double /*sure_pull*/) { sums[e] += pull * (own[e] - value); });
    if constexpr (Width > 1) sums[of_omega] /= own[of_omega];
    for (int e = 0; e < Width; ++e) {
      const double rate = stage.rate[flat(node, Width, e)] - fields_->source(node)[e];
      residual[flat(node, Width, e)] =
          scales_[e] * (sums[e] + (domain_->stencil().volume(node) * rate));
    }
  }
}

double TurbulenceSystem::damping_at(LocalIndex node, int equation, const kernel::ModelPoint& at,
                                    double inertia, double residual) const {
  // At the first CFL number of 20, a step is shorter than the times of growth and of decay.
  constexpr double cells_in_growth = 40;
  constexpr double cells_in_decay = 20;
  const double volume = domain_->stencil().volume(node);
  const Vec3 velocity = fields_->velocity(node) - domain_->node(node).frame;
  double crossing = 0;
  for (const EdgeStencil::Edge& edge : domain_->stencil().edges(node))
    crossing += std::abs(dot(edge.area, velocity));
  const double growth = volume * at.growth[equation];
  const double of_step = inertia * (crossing + (cells_in_growth * growth) +
                                    (cells_in_decay * volume * at.damping[equation]));
  // A node that is far from its balance takes a shorter step still. These terms vanish with the
  // residual, so they keep Newton's convergence.
  if (equation == of_omega) return of_step + std::abs(residual) + std::max(residual, 0.0);
  const double value = fields_->shared()[node].values[0];
  return of_step + (value > 0 ? std::min(std::abs(residual) / value, growth) : 0);
}

void TurbulenceSystem::set_weights() {
  weights_.resize(dampings_.size());
  for (int e = 0; e < width_; ++e) {
    for (LocalIndex node = 0; node < domain_->space().owned_nodes(); ++node)
      weights_[flat(node, width_, e)] = solvers_[e]->weights()[node];
  }
  // A held value counts in no norm.
  const double idle =
      1e15 * domain_->space().comm().min(weights_.empty() ? HUGE_VAL : std::ranges::min(weights_));
  for (int e = 0; e < width_; ++e) {
    for (const LocalIndex node : held_[e]) weights_[flat(node, width_, e)] = idle;
  }
}

template <int Width>
void TurbulenceSystem::renew_tangents(const Stage& stage, const Request& request,
                                      std::span<const double> residual) {
  const EdgeStencil& stencil = domain_->stencil();
  const Sparsity& sparsity = stencil.sparsity();
  for (int e = count(solvers_); e < Width; ++e) {
    solvers_.push_back(std::make_unique<ScalarLinearSolver>(
        sparsity, held_[e], *problem_, Width == 1 ? "nu_tilde" : std::array{"k", "omega"}[e]));
  }
  for (const auto& solver : solvers_) solver->tangent().set_zero();

  std::array<std::vector<double>, Width> inertia;
  couplings_.resize(sparsity.rows());
  dampings_.resize(flat(sparsity.rows(), Width));
  for (LocalIndex node = 0; node < sparsity.rows(); ++node) {
    const kernel::ModelPoint at = fields_->point(node);
    const double volume = stencil.volume(node);
    kernel::ModelValues diagonal{};
    for_pulls<Width>(node, [&](LocalIndex entry, int e, double value, double /*pull*/,
                               double pull) {
      const double slope = e == of_omega ? pull * value / fields_->shared()[node].values[e] : pull;
      diagonal[e] += slope;
      if (entry != no_entry)
        *solvers_[e]->tangent().block(entry) = static_cast<MatrixValue>(-scales_[e] * slope);
    });
    for (int e = 0; e < Width; ++e) {
      // Under a given stress, more eddy viscosity means less shear. So growth counts as damping.
      const double rate = stage.shift + at.damping[e] + at.growth[e];
      *solvers_[e]->tangent().block(sparsity.diagonal(node)) =
          static_cast<MatrixValue>(scales_[e] * (diagonal[e] + (volume * rate)));
      const std::size_t row = flat(node, Width, e);
      dampings_[row] =
          scales_[e] * damping_at(node, e, at, request.inertia, residual[row] / scales_[e]);
      inertia[e].push_back(dampings_[row]);
    }
    couplings_[node] = scales_[0] * volume * at.coupling;
  }
  for (const LocalIndex node : held_[0]) couplings_[node] = 0;
  project(dampings_);
  for (int e = 0; e < Width; ++e) solvers_[e]->accept_tangent(0, inertia[e]);
  set_weights();
}

void TurbulenceSystem::assemble_again(const Stage& stage, std::span<double> residual) {
  width_ == 1 ? fill_residual<1>(stage, residual) : fill_residual<2>(stage, residual);
}

std::span<const double> TurbulenceSystem::assemble(const Stage& stage, const Request& request,
                                                   std::span<double> residual) {
  set_time(stage.time);
  assemble_again(stage, residual);
  if (request.tangent != Tangent::keep || solvers_.empty())
    width_ == 1 ? renew_tangents<1>(stage, request, residual)
                : renew_tangents<2>(stage, request, residual);
  return stage.state;
}

std::vector<double> TurbulenceSystem::column_of(std::span<const double> table, int equation) const {
  std::vector<double> column(domain_->space().owned_nodes());
  for (LocalIndex node = 0; node < count(column); ++node)
    column[node] = table[flat(node, width_, equation)];
  return column;
}

void TurbulenceSystem::multiply(std::span<const double> in, std::span<double> out) {
  std::vector<double> product(domain_->space().owned_nodes());
  for (int e = 0; e < width_; ++e) {
    solvers_[e]->tangent_times(column_of(in, e), product);
    for (LocalIndex node = 0; node < count(product); ++node) {
      const double coupled =
          e + 1 < width_ ? couplings_[node] * in[flat(node, width_, of_omega)] : 0;
      out[flat(node, width_, e)] = product[node] + coupled;
    }
  }
}

void TurbulenceSystem::add_damping(std::span<const double> in, std::span<double> out) const {
  for (std::size_t i = 0; i < dampings_.size(); ++i) out[i] += dampings_[i] * in[i];
}

LinearOutcome TurbulenceSystem::solve_tangent(std::span<double> residual,
                                              std::span<double> correction, const LinearGoal& goal,
                                              const LinearMap& /*derivative*/) {
  LinearOutcome all{.reduction = 0};
  std::vector<double> change(domain_->space().owned_nodes());
  for (int e = width_ - 1; e >= 0; --e) {
    ScalarLinearSolver& solver = *solvers_[e];
    std::vector<double> load = column_of(residual, e);
    for (LocalIndex node = 0; e + 1 < width_ && node < count(load); ++node)
      load[node] += couplings_[node] * change[node];
    const LinearOutcome outcome =
        solver.solve(load, change, goal, [&](auto in, auto out) { solver.tangent_times(in, out); });
    for (LocalIndex node = 0; node < count(change); ++node)
      correction[flat(node, width_, e)] = change[node];
    all.iterations = std::max(all.iterations, outcome.iterations);
    if (!(outcome.reduction <= all.reduction)) all.reduction = outcome.reduction;
  }
  return all;
}

void TurbulenceSystem::review_step(std::span<const double> state, std::span<double> correction) {
  const double nu = domain_->viscosity();
  double sum = 0;
  for (LocalIndex node = 0; node < domain_->space().owned_nodes(); ++node) {
    const double value = state[flat(node, width_)];
    double& change = correction[flat(node, width_)];
    // Beyond half of the value, a fall goes on as a hyperbola, down to a tenth.
    if (value > 0 && change < -value / 2)
      change = value * (std::max(-value / (4 * change), 0.1) - 1);
    double before = std::max(value, 0.0);
    double after = std::max(value + change, 0.0);
    if (width_ > 1) {
      const double logarithm = state[flat(node, width_, of_omega)];
      double& rise = correction[flat(node, width_, of_omega)];
      rise = limited_rise(rise, std::log(fields_->strain(node) + 1e-300) - logarithm);
      before *= std::exp(-logarithm);
      after *= std::exp(-logarithm - rise);
    }
    sum += std::pow(std::log((nu + after) / (nu + before)), 4);
  }
  const Space& space = domain_->space();
  step_size_.viscosity =
      std::pow(space.comm().sum(sum) / static_cast<double>(space.global_nodes()), 0.25);
}

void TurbulenceSystem::forget_past() {
  for (const auto& solver : solvers_) solver->forget();
}

std::string TurbulenceSystem::worst_place() const {
  return "in the turbulence model, " + NodalSystem::worst_place();
}

}  // namespace rotini
