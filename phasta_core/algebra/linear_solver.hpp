#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "phasta_core/algebra/nodal_operator.hpp"
#include "phasta_core/algebra/preconditioner.hpp"
#include "phasta_core/algebra/single_gmres.hpp"
#include "phasta_core/algebra/weighted_krylov.hpp"

namespace rotini {

/// One of the preconditioners that a `LinearSolver` may take.
struct Rung {
  std::string name;  ///< for the notice
  /// Returns null if it would not fit in so many more bytes on each machine. Collective.
  std::function<std::unique_ptr<Preconditioner>(double spare_bytes)> make;
  /// `LinearGoal::patience`, before the next is tried. With 0 no other follows.
  int patience = 0;
};

// What the arguments of these point to must outlive the rung.

/// `CoupledMultigrid`.
Rung multigrid_rung(const NodalOperator& matrix, const Sparsity& sparsity);
/// `DirectFactors`, if they fit in memory and take seconds.
Rung direct_rung(const NodalOperator& matrix);
/// For where they do not: multigrid with more levels and a more stable smoother.
Rung careful_multigrid_rung(const NodalOperator& matrix, const Sparsity& sparsity);

/// Solves W A δ = −W R by GMRES, for diagonal weights W, with the first of a ladder of
/// preconditioners. When a solve stalls it moves up the ladder, and stays there. PETSc options that
/// pick a preconditioner replace the ladder. All calls are collective.
class LinearSolver {
 public:
  /// `subject` names the equations in a notice. The matrix and the weights, which are of its owned
  /// rows, must outlive this.
  LinearSolver(const NodalOperator& matrix, std::span<const double> weights,
               const KrylovSettings& settings, std::string subject, std::vector<Rung> ladder);

  /// Whether the user's options picked the preconditioner, which then reads the matrix as it was
  /// assembled.
  [[nodiscard]] bool needs_entries() const { return krylov_.krylov().needs_entries(); }
  [[nodiscard]] bool has_escalated() const { return rung_ > 0; }

  /// The matrix or the weights have new values.
  void note_new_matrix() { preconditioner_is_current_ = false; }

  /// The product with A, to which the matrix need only be near.
  struct Product {
    LinearMap full;
    /// If it is given, loose solves on the first rung take it, unless the user has given PETSc
    /// options for its Krylov method.
    SingleMap single;
  };

  /// Fills the owned rows of `correction`. The residual serves as work space, and is restored
  /// within its rounding.
  LinearOutcome solve(std::span<double> residual, std::span<double> correction,
                      const LinearGoal& goal, const Product& product);

  /// Goes back to the first rung. The next preconditioner then depends on no earlier matrix.
  void forget();

 private:
  void update_preconditioner();
  /// Takes the next rung that fits, or else notes that there is none.
  void escalate();
  /// Improves `correction`, of which `so_far` is the outcome.
  LinearOutcome go_on(const WeightedKrylov::System& system, std::span<double> residual,
                      std::span<double> correction, LinearGoal goal, const LinearOutcome& so_far);
  [[nodiscard]] bool may_escalate() const;
  [[nodiscard]] int patience() const;

  NodalOperator matrix_;
  std::span<const double> weights_;
  std::string subject_;
  const SolveObserver* observer_;
  std::vector<Rung> ladder_;
  std::size_t rung_ = 0;
  std::size_t highest_announced_ = 0;
  bool none_above_fits_ = false;
  std::unique_ptr<Preconditioner> preconditioner_;
  bool preconditioner_is_current_ = false;
  WeightedKrylov krylov_;
  SingleGmres single_krylov_;
  bool has_users_method_;  ///< whether PETSc's options say anything of the Krylov method
};

}  // namespace rotini
