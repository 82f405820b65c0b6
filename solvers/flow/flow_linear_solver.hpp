#pragma once

#include <memory>
#include <span>
#include <variant>
#include <vector>

#include "phasta_core/algebra/block_borders.hpp"
#include "phasta_core/algebra/block_ilu.hpp"
#include "phasta_core/algebra/krylov.hpp"
#include "solvers/flow/pressure_multigrid.hpp"

namespace rotini {

/// Solves [K G; D C] δ = −R by GMRES.
///
/// The preconditioner has two stages. Multigrid on a Laplacian that stands in for the Schur
/// complement finds the smooth part of the pressure, which reaches across the whole domain. Each
/// rank's incomplete factors of the coupled blocks then take what that leaves. All calls are
/// collective.
class FlowLinearSolver {
 public:
  /// With `short_values`, the matrix and its factors are kept in 16 bits. The first three must
  /// outlive this.
  FlowLinearSolver(const FlowDomain& domain, const PressureLevel& level, const Sparsity& sparsity,
                   PressureMultigrid multigrid, Scheme scheme, bool short_values);

  /// To assemble into, before `accept_tangent`.
  [[nodiscard]] BlockMatrix& tangent() { return tangent_; }

  /// Applies the constraints to the tangent just assembled, and sets the weights from it.
  /// The input's state, which has the values at the nodes, must stay valid until the next solve.
  /// `adjust` may change both, given the size of each owned node's block of K.
  void accept_tangent(const FlowInput& input,
                      const std::function<void(std::span<const double> stiffness,
                                               std::span<double> weights)>& adjust = {});

  /// For each owned equation, one over the root of its diagonal. Weighted so, momentum and
  /// continuity have the same units, and a norm does not depend on the user's.
  [[nodiscard]] std::span<const double> weights() const { return weights_; }

  /// On the owned rows.
  void tangent_times(std::span<const double> in, std::span<double> out) const;

  /// Adds the part of that product that comes from the raised diagonal.
  void add_damping(std::span<const double> in, std::span<double> out) const;

  /// Fills the owned rows of `correction`. The residual is scaled in place, and back.
  /// GMRES uses `derivative`, if there is one, in place of the tangent's product. That must be
  /// constrained, balanced and damped.
  LinearOutcome solve(std::span<double> residual, std::span<double> correction,
                      const LinearGoal& goal, const LinearMap& derivative);

  /// The same for what condensation leaves of a `whole` residual, to which the goal and the outcome
  /// are relative.
  LinearOutcome solve_part(std::span<double> part, std::span<const double> whole,
                           std::span<double> correction, const LinearGoal& goal,
                           const LinearMap& derivative);

  /// The next tangent's preconditioner then depends on no earlier one.
  void forget() {
    multigrid_.drop();
    shift_level_ = 0;
  }

 private:
  /// The tangent in one precision, and what is made from it. Stays where it was made.
  template <typename Value>
  struct Operators {
    Operators(BlockMatrix& tangent, const std::vector<LocalIndex>& late_rows)
        : matrix(tangent), factors(matrix, late_rows), borders(matrix) {}

    CompactMatrix<Value> matrix;
    BlockIlu<Value> factors;
    BlockBorders<Value> borders;
  };
  using AnyOperators = std::variant<Operators<ShortValue>, Operators<MatrixValue>>;

  void multiply(std::span<const double> in, std::span<double> out) const;
  void precondition(std::span<const double> in, std::span<double> out);
  void update_preconditioner();
  void factor();
  /// About the largest eigenvalue of (L U)⁻¹ A. That of stable factors is near 2.
  [[nodiscard]] double growth_through_factors();
  void build_multigrid();
  [[nodiscard]] bool multigrid_is_stale() const;

  const FlowDomain* domain_;
  const PressureLevel* level_;

  const Sparsity* sparsity_;
  BlockMatrix tangent_;
  std::vector<double> weights_;
  std::vector<double> stiffness_;  ///< the size of each owned node's block of K
  LinearMap derivative_;
  FlowInput input_;
  bool preconditioner_is_current_ = false;

  AnyOperators operators_;
  int shift_level_ = 0;
  PressureMultigrid multigrid_;
  std::vector<double> weights_at_multigrid_;  ///< of the pressure
  Linearization linearization_at_multigrid_;
  std::vector<MatrixValue> velocity_;  ///< by matrix column
  std::vector<MatrixValue> rest_;      ///< by matrix column: the residual, then the factors' answer
  std::vector<double> pressure_residual_;
  std::vector<double> pressure_;
  std::vector<MatrixValue> pressure_by_column_;
  KrylovSolver krylov_;
};

}  // namespace rotini
