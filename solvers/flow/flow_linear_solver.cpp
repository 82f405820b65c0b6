#include "solvers/flow/flow_linear_solver.hpp"

#include <algorithm>
#include <random>

#include "phasta_core/algebra/block_arithmetic.hpp"
#include "phasta_core/support/fast_sum.hpp"
#include "phasta_core/support/memory.hpp"
#include "solvers/nodal_system.hpp"

namespace rotini {
namespace {

KrylovSettings krylov_settings(Scheme scheme, int dimension) {
  // A steady solve takes many iterations, most of all in 2D, where the vectors cost least.
  if (scheme != Scheme::steady) return {.restart = 30};
  return {.restart = dimension == 2 ? 120 : 60, .max_iterations = 480, .flexible = false};
}

/// The nodes whose pressure is one cell's alone.
std::vector<LocalIndex> cell_pressures(const FlowDomain& domain) {
  std::vector<LocalIndex> nodes;
  for (LocalIndex node = 0; domain.has_cell_pressures() && node < domain.space.owned_nodes();
       ++node) {
    if (domain.pressure_integrals()[node] > 0) nodes.push_back(node);
  }
  return nodes;
}

}  // namespace

FlowLinearSolver::FlowLinearSolver(const FlowDomain& domain, const PressureLevel& level,
                                   const Sparsity& sparsity, PressureMultigrid multigrid,
                                   Scheme scheme, bool short_values)
    : domain_(&domain),
      level_(&level),
      sparsity_(&sparsity),
      tangent_(*sparsity_, domain.width(), Quantity::vector),
      weights_(flat(sparsity_->rows(), domain.width())),
      operators_(short_values
                     ? AnyOperators(std::in_place_index<0>, tangent_, cell_pressures(domain))
                     : AnyOperators(std::in_place_index<1>, tangent_, cell_pressures(domain))),
      multigrid_(std::move(multigrid)),
      weights_at_multigrid_(sparsity_->rows()),
      velocity_(flat(sparsity_->columns(), domain.width(), block::overhang)),
      rest_(flat(sparsity_->columns(), domain.width())),
      pressure_residual_(sparsity_->rows()),
      pressure_(sparsity_->rows()),
      pressure_by_column_(sparsity_->columns()),
      krylov_(
          domain.space.comm(), count(weights_), krylov_settings(scheme, domain.dimension()),
          [this](auto in, auto out) { multiply(in, out); },
          [this](auto in, auto out) { precondition(in, out); }) {}

void FlowLinearSolver::accept_tangent(
    const FlowInput& input,
    const std::function<void(std::span<const double>, std::span<double>)>& adjust) {
  const int dimension = domain_->dimension();
  const int width = domain_->width();
  // The size of a node's block of K, in a norm that does not change when the axes turn.
  stiffness_.resize(sparsity_->rows());
  for (LocalIndex node = 0; node < sparsity_->rows(); ++node) {
    MatrixValue* const block = tangent_.block(sparsity_->diagonal(node));
    Mat3 velocity_block;
    for (int i = 0; i < dimension; ++i) {
      for (int j = 0; j < dimension; ++j) velocity_block[i][j] = block[flat(j, width, i)];
    }
    stiffness_[node] = norm(velocity_block) / std::sqrt(dimension);
    for (int i = 0; i < dimension; ++i) {
      block[flat(i, width, i)] +=
          static_cast<MatrixValue>(input.linearization.damping * stiffness_[node]);
    }
    std::fill_n(&weights_[flat(node, width)], dimension, 1 / std::sqrt(stiffness_[node]));
    weights_[domain_->pressure_of(node)] =
        1 / std::sqrt(std::abs(double{block[(width * width) - 1]}));
  }
  domain_->constraints.project(tangent_, stiffness_);
  if (adjust) adjust(stiffness_, weights_);
  if (!krylov_.needs_entries()) std::visit([](auto& each) { each.matrix.pack(); }, operators_);
  input_ = input;
  preconditioner_is_current_ = false;
}

void FlowLinearSolver::tangent_times(std::span<const double> in, std::span<double> out) const {
  if (krylov_.needs_entries()) return tangent_.multiply(in, out);
  std::visit([&](const auto& each) { each.matrix.multiply(in, out); }, operators_);
}

void FlowLinearSolver::add_damping(std::span<const double> in, std::span<double> out) const {
  for (LocalIndex node = 0; node < sparsity_->rows(); ++node) {
    for (int i = 0; i < domain_->dimension(); ++i) {
      const std::size_t k = flat(node, domain_->width(), i);
      out[k] += input_.linearization.damping * stiffness_[node] * in[k];
    }
  }
}

void FlowLinearSolver::multiply(std::span<const double> in, std::span<double> out) const {
  if (derivative_) {
    derivative_(in, out);
  } else {
    tangent_times(in, out);
    level_->balance(out, domain_->width());
  }
  for (std::size_t i = 0; i < out.size(); ++i) out[i] *= weights_[i];
}

void FlowLinearSolver::precondition(std::span<const double> in, std::span<double> out) {
  const LocalIndex rows = sparsity_->rows();
  for (std::size_t i = 0; i < in.size(); ++i)
    rest_[i] = static_cast<MatrixValue>(in[i] / weights_[i]);

  // r_p − D K⁻¹ r_u. Without the second term the smooth part of the divergence, which a residual's
  // norm hardly sees, lingers and makes the forces flicker from step to step.
  const std::span<const MatrixValue> compliance = multigrid_.compliance();
  block::with_size(domain_->width(), [&](auto width) {
    for (LocalIndex node = 0; node < rows; ++node) {
      const MatrixValue* const rest = &rest_[flat(node, width)];
      for (int i = 0; i < width - 1; ++i)
        velocity_[flat(node, width, i)] = compliance[node] * rest[i];
      pressure_residual_[node] = rest[width - 1];
    }
  });
  std::visit([&](const auto& each) { each.borders.subtract_rows(velocity_, pressure_residual_); },
             operators_);
  multigrid_.cycle(pressure_residual_, pressure_);

  std::ranges::copy(pressure_, pressure_by_column_.begin());
  std::visit(
      [&](const auto& each) {
        each.borders.subtract_columns(pressure_by_column_, rest_);
        each.factors.solve(rest_);
      },
      operators_);
  for (LocalIndex node = 0; node < rows; ++node)
    rest_[domain_->pressure_of(node)] += pressure_by_column_[node];
  std::copy_n(rest_.begin(), out.size(), out.begin());
}

bool FlowLinearSolver::multigrid_is_stale() const {
  if (!multigrid_.is_built()) return true;
  // The Laplacian's coefficient follows the time step and τ_M, and τ_M shows in the weights.
  const auto far_apart = [](double a, double b, double ratio) {
    return a > ratio * b || b > ratio * a;
  };
  double changed = 0;
  for (LocalIndex node = 0; node < sparsity_->rows(); ++node) {
    if (far_apart(weights_[domain_->pressure_of(node)], weights_at_multigrid_[node], 1.3))
      ++changed;
  }
  const Space& space = domain_->space;
  return space.comm().sum(changed) > 0.05 * static_cast<double>(space.global_nodes()) ||
         far_apart(input_.linearization.shift, linearization_at_multigrid_.shift, 1.7) ||
         far_apart(input_.linearization.damping + 0.1, linearization_at_multigrid_.damping + 0.1,
                   1.7);
}

void FlowLinearSolver::build_multigrid() {
  multigrid_.build(input_, stiffness_);
  for (LocalIndex node = 0; node < sparsity_->rows(); ++node) {
    weights_at_multigrid_[node] = weights_[domain_->pressure_of(node)];
  }
  linearization_at_multigrid_ = input_.linearization;
}

double FlowLinearSolver::growth_through_factors() {
  // A few steps of the power method, in the norm that the weights give a change.
  std::vector<double> x(weights_.size());
  std::vector<double> product(x.size());
  std::minstd_rand random;  // NOLINT(cert-msc32-c, cert-msc51-cpp): a run repeats exactly
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = weights_[i] * (random() % 2 == 0 ? 1 : -1);
  const auto size = [&] { return std::sqrt(squared_change(domain_->space.comm(), x, weights_)); };
  for (int step = 0; step < 3; ++step) {
    const double before = size();
    tangent_times(x, product);
    std::ranges::transform(product, rest_.begin(),
                           [&](double each) { return static_cast<MatrixValue>(each / before); });
    std::visit([&](const auto& each) { each.factors.solve(rest_); }, operators_);
    std::copy_n(rest_.begin(), x.size(), x.begin());
  }
  return size();
}

void FlowLinearSolver::factor() {
  const auto factor_with = [&](MatrixValue shift) {
    std::visit([&](auto& each) { each.factors.factor(shift, !domain_->bubbles); }, operators_);
  };
  // In flat cells the factors of a condensed matrix are unstable without a shift. With bubbles the
  // shift that they need depends on the cells, so it is raised until they are stable.
  constexpr std::array shifts{0.003F, 0.03F, 0.1F, 0.2F, 0.4F, 0.8F, 1.6F};
  constexpr double most_growth = 8;
  factor_with(multigrid_.is_condensed() ? shifts[shift_level_] : singular_shift);
  while (domain_->bubbles && shift_level_ + 1 < count(shifts) &&
         !(growth_through_factors() < most_growth))
    factor_with(shifts[++shift_level_]);
}

void FlowLinearSolver::update_preconditioner() {
  if (krylov_.needs_entries()) {
    krylov_.set_entries(tangent_, weights_);
  } else {
    factor();
    std::visit([](auto& each) { each.borders.update(); }, operators_);
    if (multigrid_is_stale()) {
      build_multigrid();
      release_freed_memory();  // its set-up needs several times what it keeps
    }
  }
  preconditioner_is_current_ = true;
}

LinearOutcome FlowLinearSolver::solve(std::span<double> residual, std::span<double> correction,
                                      const LinearGoal& goal, const LinearMap& derivative) {
  derivative_ = derivative;
  if (!preconditioner_is_current_) update_preconditioner();
  const std::span<double> load = residual.first(weights_.size());
  for (std::size_t i = 0; i < load.size(); ++i) load[i] *= -weights_[i];
  const LinearOutcome outcome = krylov_.solve(load, correction.first(load.size()), goal);
  for (std::size_t i = 0; i < load.size(); ++i) load[i] /= -weights_[i];
  return outcome;
}

LinearOutcome FlowLinearSolver::solve_part(std::span<double> part, std::span<const double> whole,
                                           std::span<double> correction, const LinearGoal& goal,
                                           const LinearMap& derivative) {
  const auto norm_of = [&](std::span<const double> residual) {
    return weighted_norm(domain_->space.comm(), residual, weights_);
  };
  const double size = norm_of(part);
  const double share = size > 0 ? size / norm_of(whole) : 1;
  LinearOutcome outcome = solve(
      part, correction, {std::min(goal.tolerance / share, 0.5), goal.least_iterations}, derivative);
  outcome.reduction *= share;
  return outcome;
}

}  // namespace rotini
