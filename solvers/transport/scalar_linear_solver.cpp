#include "solvers/transport/scalar_linear_solver.hpp"

#include <algorithm>

#include "phasta_core/algebra/block_arithmetic.hpp"

namespace rotini {

ScalarLinearSolver::ScalarLinearSolver(const Sparsity& sparsity, const ScalarValues& given,
                                       Scheme scheme)
    : sparsity_(&sparsity),
      given_(&given),
      tangent_(sparsity),
      matrix_(tangent_.whole),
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
      size = std::max(size, double{std::abs(*tangent_.whole.block(entry))});
    MatrixValue& diagonal = *tangent_.whole.block(sparsity_->diagonal(node));
    const bool is_held = std::ranges::binary_search(given_->nodes(), node);
    if (size < 1e-30) size = 1;
    dampings_[node] = is_held ? 0 : damping * size;
    diagonal =
        static_cast<MatrixValue>(is_held || diagonal == 0 ? size : diagonal + dampings_[node]);
    weights_[node] = 1 / std::sqrt(size);
  }
  given_->project(tangent_.whole);
  preconditioner_is_current_ = false;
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

void ScalarLinearSolver::update_multigrid() {
  constexpr double long_reach =
      20;  // the diagonal of diffusion over all else; the factors do well below
  std::vector<double> row_sums(sparsity_->rows());
  std::array<double, 3> sums{};
  for (LocalIndex node = 0; node < sparsity_->rows(); ++node) {
    const double diffusion = *tangent_.diffusion.block(sparsity_->diagonal(node));
    row_sums[node] =
        tangent_.rates[node] + dampings_[node] + (1e-12 / (weights_[node] * weights_[node]));
    sums[0] += std::log(row_sums[node] + diffusion);
    sums[1] += std::log(row_sums[node] + (1e-4 * diffusion));
    sums[2] += diffusion > long_reach * row_sums[node] ? 1 : 0;
  }
  sparsity_->space().comm().sum_in_place(sums);
  const auto nodes = static_cast<double>(sparsity_->space().global_nodes());
  if (sums[2] < 0.01 * nodes) return multigrid_.reset();
  const double drift = std::max(std::abs(sums[0] - sizes_at_multigrid_[0]),
                                std::abs(sums[1] - sizes_at_multigrid_[1]));
  if (multigrid_ && drift < std::log(1.5) * nodes) return;
  for (const LocalIndex node : given_->nodes())
    row_sums[node] += 100 / (weights_[node] * weights_[node]);
  multigrid_.reset();
  multigrid_ = std::make_unique<Multigrid>(tangent_.diffusion, row_sums);
  sizes_at_multigrid_ = {sums[0], sums[1]};
}

LinearOutcome ScalarLinearSolver::solve(std::span<const double> residual,
                                        std::span<double> correction, const LinearGoal& goal,
                                        const LinearMap& derivative) {
  derivative_ = derivative;
  if (!std::exchange(preconditioner_is_current_, true)) {
    if (krylov_.needs_entries()) {
      krylov_.set_entries(tangent_.whole, weights_);
    } else {
      factors_.factor();
      update_multigrid();
    }
  }
  for (std::size_t i = 0; i < load_.size(); ++i) load_[i] = -weights_[i] * residual[i];
  return krylov_.solve(load_, correction.first(load_.size()), goal);
}

}  // namespace rotini
