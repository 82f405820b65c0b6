#include "solvers/scalar/scalar_linear_solver.hpp"

#include <algorithm>
#include <cmath>

#include "phasta_core/algebra/block_arithmetic.hpp"
#include "phasta_core/algebra/block_ilu.hpp"
#include "phasta_core/algebra/multigrid.hpp"
#include "solvers/framework/nodal_system.hpp"

namespace rotini {
namespace {

/// Each rank's incomplete factors, which suffice for a short time step.
class IncompleteFactors final : public Preconditioner {
 public:
  explicit IncompleteFactors(BlockMatrix& matrix)
      : matrix_(matrix),
        factors_(matrix_),
        by_column_(matrix.sparsity().columns() + block::overhang) {}

  void update() override { factors_.factor(); }
  void apply(std::span<const double> b, std::span<double> x) override {
    std::ranges::copy(b, by_column_.begin());
    factors_.solve(by_column_);
    std::copy_n(by_column_.begin(), x.size(), x.begin());
  }

 private:
  CompactMatrix<MatrixValue> matrix_;
  BlockIlu<MatrixValue> factors_;
  std::vector<MatrixValue> by_column_;
};

/// For a user who has given options for it, or whose Krylov method needs a linear preconditioner.
class HypreCycle final : public Preconditioner {
 public:
  explicit HypreCycle(const BlockMatrix& matrix) : matrix_(&matrix) {}

  void update() override { multigrid_.emplace(*matrix_); }
  void apply(std::span<const double> b, std::span<double> x) override {
    if (multigrid_) multigrid_->cycle(std::vector(b.begin(), b.end()), x);
  }

 private:
  const BlockMatrix* matrix_;
  std::optional<Multigrid> multigrid_;
};

}  // namespace

ScalarLinearSolver::ScalarLinearSolver(const Sparsity& sparsity, std::span<const LocalIndex> given,
                                       const ProblemSettings& problem, const std::string& name)
    : given_(given),
      tangent_(sparsity, 1, Quantity::scalar),
      product_(operator_of(tangent_)),
      weights_(sparsity.rows()),
      dampings_(weights_),
      solver_(operator_of(tangent_), weights_, krylov_settings(problem), fmt::format("'{}'", name),
              ladder(problem.time.scheme)) {}

std::vector<Rung> ScalarLinearSolver::ladder(Scheme scheme) {
  std::vector<Rung> rungs;
  if (scheme != Scheme::steady)
    rungs.push_back(
        {"ILU",
         [this](double /*spare_bytes*/) { return std::make_unique<IncompleteFactors>(tangent_); },
         10});
  rungs.push_back(multigrid_rung(operator_of(tangent_), tangent_.sparsity()));
  if (has_petsc_options("scalar_") || !krylov_method_is_flexible())
    rungs.back().make = [this](double /*spare_bytes*/) {
      return std::make_unique<HypreCycle>(tangent_);
    };
  rungs.push_back(direct_rung(operator_of(tangent_)));
  if (krylov_method_is_flexible())
    rungs.push_back(careful_multigrid_rung(operator_of(tangent_), tangent_.sparsity()));
  return rungs;
}

void ScalarLinearSolver::accept_tangent(double damping, std::span<const double> inertia) {
  const Sparsity& sparsity = tangent_.sparsity();
  const Graph& graph = sparsity.graph();
  for (LocalIndex node = 0; node < sparsity.rows(); ++node) {
    // Advection alone can leave the diagonal zero. So can a fluid at rest, without diffusion.
    double size = 0;
    for (LocalIndex entry = graph.starts[node]; entry < graph.starts[node + 1]; ++entry)
      size = std::max(size, double{std::abs(*tangent_.block(entry))});
    MatrixValue& diagonal = *tangent_.block(sparsity.diagonal(node));
    const bool is_held = std::ranges::binary_search(given_, node);
    if (size < 1e-30) size = 1;
    dampings_[node] = is_held ? 0 : (damping * size) + (inertia.empty() ? 0 : inertia[node]);
    diagonal =
        static_cast<MatrixValue>(is_held || diagonal == 0 ? size : diagonal + dampings_[node]);
    weights_[node] = 1 / std::sqrt(size);
  }
  hold(given_);
  solver_.note_new_matrix();
  product_.note_new_matrix();
}

void ScalarLinearSolver::hold(std::span<const LocalIndex> nodes) {
  const Sparsity& sparsity = tangent_.sparsity();
  for (const LocalIndex node : nodes) {
    std::fill_n(tangent_.block(sparsity.graph().starts[node]), count(sparsity.graph()[node]), 0);
    *tangent_.block(sparsity.diagonal(node)) =
        static_cast<MatrixValue>(std::pow(weights_[node], -2));
    dampings_[node] = 0;
  }
}

void ScalarLinearSolver::add_damping(std::span<const double> in, std::span<double> out) const {
  for (std::size_t i = 0; i < dampings_.size(); ++i) out[i] += dampings_[i] * in[i];
}

}  // namespace rotini
