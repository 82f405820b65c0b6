#pragma once

#include "bc/scalar_values.hpp"
#include "phasta_core/algebra/block_ilu.hpp"
#include "phasta_core/algebra/krylov.hpp"
#include "phasta_core/algebra/multigrid.hpp"
#include "time_integration/settings.hpp"

namespace rotini {

/// Solves a scalar's A δ = −R by GMRES.
///
/// Each rank's incomplete factors precondition it. Where they are slow, as in diffusion over many
/// cells or on closed streamlines, multigrid goes before them, if a trial shows that it pays. All
/// calls are collective.
class ScalarLinearSolver {
 public:
  /// The first two must outlive this.
  ScalarLinearSolver(const Sparsity& sparsity, const ScalarValues& given, Scheme scheme);

  /// To assemble into, before `accept_tangent`.
  [[nodiscard]] BlockMatrix& tangent() { return tangent_; }
  /// Raises its diagonal by the fraction `damping`, applies the constraints, and sets the weights.
  void accept_tangent(double damping);
  [[nodiscard]] std::span<const double> weights() const { return weights_; }

  /// These two are on the owned rows.
  void tangent_times(std::span<const double> in, std::span<double> out) const {
    matrix_.multiply(in, out);
  }
  void add_damping(std::span<const double> in, std::span<double> out) const;

  /// GMRES uses `derivative`, if there is one, in place of the tangent's product.
  LinearOutcome solve(std::span<const double> residual, std::span<double> correction,
                      const LinearGoal& goal, const LinearMap& derivative);

  void drop_multigrid() { multigrid_.reset(); }

 private:
  void multiply(std::span<const double> in, std::span<double> out) const;
  void precondition(std::span<const double> in, std::span<double> out);
  /// Tries the preconditioner as it is, and then with a new multigrid, and keeps the better.
  LinearOutcome solve_on_trial(std::span<double> correction, LinearGoal goal);

  const Sparsity* sparsity_;
  const ScalarValues* given_;
  BlockMatrix tangent_;
  CompactMatrix<MatrixValue> matrix_;
  BlockIlu<MatrixValue> factors_;
  std::vector<double> weights_;
  std::vector<double> dampings_;
  bool preconditioner_is_current_ = false;
  std::unique_ptr<Multigrid> multigrid_;
  bool has_had_trial_ = false;  ///< with this tangent
  LinearMap derivative_;
  std::vector<double> load_;
  std::vector<double> rest_;
  std::vector<double> smooth_;
  std::vector<MatrixValue> by_column_;
  KrylovSolver krylov_;
};

}  // namespace rotini
