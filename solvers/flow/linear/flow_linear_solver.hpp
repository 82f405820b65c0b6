#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <variant>
#include <vector>

#include "phasta_core/algebra/linear_solver.hpp"
#include "phasta_core/algebra/precise_product.hpp"
#include "solvers/flow/linear/two_stage_preconditioner.hpp"

namespace rotini {

/// Solves [K G; D C] δ = −R by GMRES.
///
/// A transient starts with the `TwoStagePreconditioner`, and a steady solve with
/// `CoupledMultigrid`. Each gives way to the next if it stalls, and the last is a direct solve. All
/// calls are collective.
class FlowLinearSolver {
 public:
  /// As `PressureMultigrid` needs to know it.
  struct MatrixKind {
    const Sparsity* pressure_cells = nullptr;
    bool is_condensed = false;
  };

  /// The arguments must outlive this.
  FlowLinearSolver(const FlowDomain& domain, const PressureLevel& level, const Sparsity& sparsity,
                   const FlowSettings& settings, const MatrixKind& kind);

  /// Later tangents have this on the diagonal of each owned node's block of K, unless it is empty.
  void set_inertia(std::vector<double> inertia) { inertia_ = std::move(inertia); }

  /// To assemble into, before `accept_tangent`.
  [[nodiscard]] BlockMatrix& tangent() { return tangent_; }

  /// Applies the constraints to the tangent just assembled, and sets the weights from it.
  /// The input's state, which has the values at the nodes, must stay valid until the next solve.
  /// `adjust` may change both, given the size of each owned node's block of K.
  void accept_tangent(const FlowInput& input,
                      const std::function<void(std::span<const double> stiffness,
                                               std::span<double> weights)>& adjust = {});

  [[nodiscard]] std::span<const double> weights() const { return scales_.weights; }

  /// On the owned rows.
  void tangent_times(std::span<const double> in, std::span<double> out) const;

  /// The matrix keeps its raised diagonal, but `add_damping` adds nothing until the next.
  void drop_damping() { std::ranges::fill(dampings_, 0); }
  /// Adds the part of that product that comes from the raised diagonal.
  void add_damping(std::span<const double> in, std::span<double> out) const;

  /// Fills the owned rows of `correction`.
  /// GMRES uses `derivative`, if there is one, in place of the tangent's product. That must be
  /// constrained, balanced and damped. Its form in single precision need not be balanced.
  LinearOutcome solve(std::span<double> residual, std::span<double> correction,
                      const LinearGoal& goal, const LinearSolver::Product& derivative);

  /// Solves for what condensation leaves of a `whole` residual, to which the goal and the outcome
  /// are relative.
  LinearOutcome solve_part(std::span<double> part, std::span<const double> whole,
                           std::span<double> correction, const LinearGoal& goal,
                           const LinearMap& derivative);

  /// Whether the matrix still serves as the preconditioner of a tangent that is formed so. It does
  /// until its solves have lost as much time as a new one would take.
  [[nodiscard]] bool still_serves(const Linearization& linearization) const;

  /// The next tangent's preconditioner then depends on no earlier one.
  void forget();

 private:
  using ShortMatrix = CompactMatrix<ShortValue>;
  using FullMatrix = CompactMatrix<MatrixValue>;

  [[nodiscard]] std::vector<Rung> ladder();

  /// How the solves have slowed since the matrix was new.
  struct Ageing {
    int solves = 0;
    double first_iterations = 0;  ///< of the first few solves
    double first_decades = 0;     ///< that those gained
    double lost_iterations = 0;

    void add(const LinearOutcome& outcome);
  };

  const FlowDomain* domain_;
  const PressureLevel* level_;
  MatrixKind kind_;
  bool starts_with_two_stages_;
  BlockMatrix tangent_;
  TangentScales scales_;
  std::vector<double> inertia_;
  std::vector<double> dampings_;  ///< all that is added to each owned node's diagonal
  std::optional<Ageing> ageing_;  ///< empty without a matrix that may serve on
  LinearSolver solver_;
  bool may_be_short_;                             ///< while the two stages last
  std::variant<ShortMatrix, FullMatrix> matrix_;  ///< for the two stages
  PreciseProduct precise_;                        ///< for all else
};

}  // namespace rotini
