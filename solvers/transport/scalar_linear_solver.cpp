#include "solvers/transport/scalar_linear_solver.hpp"

#include <algorithm>
#include <cmath>

#include "phasta_core/algebra/block_arithmetic.hpp"

namespace rotini {

ScalarLinearSolver::ScalarLinearSolver(const Sparsity& sparsity, const ScalarValues& given,
                                       Scheme scheme)
    : sparsity_(&sparsity),
      given_(&given),
      tangent_(sparsity, 1, Quantity::scalar),
      matrix_(tangent_),
      factors_(matrix_),
      weights_(sparsity.rows()),
      dampings_(weights_),
      load_(weights_),
      rest_(weights_),
      smooth_(weights_),
      by_column_(sparsity.columns() + block::overhang),
      krylov_(
          sparsity.space().comm(), sparsity.rows(),
          {.restart = scheme == Scheme::steady ? 100 : 30, .max_iterations = 400},
          [this](auto in, auto out) { multiply(in, out); },
          [this](auto in, auto out) { precondition(in, out); }) {}

void ScalarLinearSolver::accept_tangent(double damping) {
  const Graph& graph = sparsity_->graph();
  for (LocalIndex node = 0; node < sparsity_->rows(); ++node) {
    // Advection alone can leave the diagonal zero. So can a fluid at rest, without diffusion.
    double size = 0;
    for (LocalIndex entry = graph.starts[node]; entry < graph.starts[node + 1]; ++entry)
      size = std::max(size, double{std::abs(*tangent_.block(entry))});
    MatrixValue& diagonal = *tangent_.block(sparsity_->diagonal(node));
    const bool is_held = std::ranges::binary_search(given_->nodes(), node);
    if (size < 1e-30) size = 1;
    dampings_[node] = is_held ? 0 : damping * size;
    diagonal =
        static_cast<MatrixValue>(is_held || diagonal == 0 ? size : diagonal + dampings_[node]);
    weights_[node] = 1 / std::sqrt(size);
  }
  given_->project(tangent_);
  preconditioner_is_current_ = has_had_trial_ = false;
}

void ScalarLinearSolver::add_damping(std::span<const double> in, std::span<double> out) const {
  for (std::size_t i = 0; i < dampings_.size(); ++i) out[i] += dampings_[i] * in[i];
}

void ScalarLinearSolver::multiply(std::span<const double> in, std::span<double> out) const {
  derivative_ ? derivative_(in, out) : tangent_times(in, out);
  for (std::size_t i = 0; i < out.size(); ++i) out[i] *= weights_[i];
}

void ScalarLinearSolver::precondition(std::span<const double> in, std::span<double> out) {
  for (std::size_t i = 0; i < in.size(); ++i) rest_[i] = in[i] / weights_[i];
  std::ranges::fill(smooth_, 0);
  std::ranges::fill(out, 0);
  if (multigrid_) {
    multigrid_->cycle(rest_, smooth_);
    given_->project(smooth_);
    tangent_times(smooth_, out);
  }
  for (std::size_t i = 0; i < in.size(); ++i)
    by_column_[i] = static_cast<MatrixValue>(rest_[i] - out[i]);
  factors_.solve(by_column_);
  for (std::size_t i = 0; i < in.size(); ++i) out[i] = smooth_[i] + by_column_[i];
}

LinearOutcome ScalarLinearSolver::solve_on_trial(std::span<double> correction, LinearGoal goal) {
  // So many iterations for each factor of 30, which cost about as much as setting up multigrid.
  goal.most_iterations =
      static_cast<int>(20 * std::clamp(std::log(goal.tolerance) / std::log(0.03), 1.0, 5.0));
  const LinearOutcome before = krylov_.solve(load_, correction, goal);
  if (before.iterations < goal.most_iterations && before.reduction < 1) return before;
  has_had_trial_ = true;
  const bool had_multigrid = std::exchange(multigrid_, nullptr) != nullptr;
  multigrid_ = std::make_unique<Multigrid>(tangent_);
  LinearOutcome outcome = krylov_.solve(load_, correction, goal);
  int spent = before.iterations;
  if (!(outcome.reduction <= goal.tolerance)) {
    if (!(outcome.reduction < std::min(0.95, had_multigrid ? 1 : std::pow(before.reduction, 2))))
      multigrid_.reset();
    spent += outcome.iterations;
    outcome = krylov_.solve(load_, correction, {goal.tolerance});
  }
  return {spent + outcome.iterations, outcome.reduction};
}

LinearOutcome ScalarLinearSolver::solve(std::span<const double> residual,
                                        std::span<double> correction, const LinearGoal& goal,
                                        const LinearMap& derivative) {
  derivative_ = derivative;
  if (!std::exchange(preconditioner_is_current_, true)) {
    if (krylov_.needs_entries()) {
      krylov_.set_entries(tangent_, weights_);
    } else {
      factors_.factor();
    }
  }
  for (std::size_t i = 0; i < load_.size(); ++i) load_[i] = -weights_[i] * residual[i];
  correction = correction.first(load_.size());
  return has_had_trial_ || krylov_.needs_entries() ? krylov_.solve(load_, correction, goal)
                                                   : solve_on_trial(correction, goal);
}

}  // namespace rotini
