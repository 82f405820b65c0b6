#pragma once

#include "phasta_core/algebra/linear_solver.hpp"
#include "phasta_core/algebra/precise_product.hpp"
#include "solvers/settings/problem_settings.hpp"

namespace rotini {

/// Solves a scalar's A δ = −R by GMRES.
///
/// A transient starts with each rank's incomplete factors, and a steady solve with multigrid. Each
/// gives way to the next if it stalls, and the last is a direct solve. All calls are collective.
class ScalarLinearSolver {
 public:
  /// `given` are the rising nodes whose values are held. They and the sparsity must outlive this.
  ScalarLinearSolver(const Sparsity& sparsity, std::span<const LocalIndex> given,
                     const ProblemSettings& problem, const std::string& name);

  /// To assemble into, before `accept_tangent`.
  [[nodiscard]] BlockMatrix& tangent() { return tangent_; }
  /// Raises its diagonal by the fraction `damping`, and by each owned node's `inertia` unless that
  /// is empty. Then applies the constraints, and sets the weights.
  void accept_tangent(double damping, std::span<const double> inertia);
  /// After that, leaves these rows with their diagonals alone.
  void hold(std::span<const LocalIndex> nodes);
  [[nodiscard]] std::span<const double> weights() const { return weights_; }

  /// The product and the damping are on the owned rows.
  void tangent_times(std::span<const double> in, std::span<double> out) const {
    product_.multiply(in, out);
  }
  void add_damping(std::span<const double> in, std::span<double> out) const;

  /// `product` is that of the true tangent, to which the matrix need only be near.
  LinearOutcome solve(std::span<double> residual, std::span<double> correction,
                      const LinearGoal& goal, const LinearMap& product) {
    return solver_.solve(residual, correction, goal, {product});
  }

  /// The next tangent's preconditioner then depends on no earlier one.
  void forget() { solver_.forget(); }

 private:
  [[nodiscard]] std::vector<Rung> ladder(Scheme scheme);

  std::span<const LocalIndex> given_;
  BlockMatrix tangent_;
  PreciseProduct product_;
  std::vector<double> weights_;
  std::vector<double> dampings_;
  LinearSolver solver_;
};

}  // namespace rotini
