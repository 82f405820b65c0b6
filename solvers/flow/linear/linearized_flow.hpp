#pragma once

#include "solvers/flow/linear/flow_linear_solver.hpp"
#include "solvers/flow/terms/flow_terms.hpp"

namespace rotini {

/// The constrained tangent Sᵀ K S in one of its forms, with its solver. Vectors hold values at the
/// nodes, whatever the basis: there the constraints act point by point, and a diagonal scales the
/// equations well at any order. All calls are collective.
class LinearizedFlow {
 public:
  LinearizedFlow() = default;
  LinearizedFlow(const LinearizedFlow&) = delete;
  LinearizedFlow& operator=(const LinearizedFlow&) = delete;
  virtual ~LinearizedFlow() = default;

  /// Takes the tangent at a stage, which must stay valid until the next solve. Fills the owned rows
  /// of the unconstrained residual too.
  virtual void renew(const Stage& stage, const Linearization& linearization,
                     std::span<double> residual) = 0;
  /// On the owned rows.
  virtual void multiply(std::span<const double> in, std::span<double> out) = 0;
  /// As `FlowLinearSolver::solve`.
  virtual LinearOutcome solve(std::span<double> residual, std::span<double> correction,
                              const LinearGoal& goal, const LinearMap& derivative) = 0;

  /// Fills the owned rows of R′ `direction` at the last residual, if it can do so exactly.
  virtual bool differentiate(std::span<const double> /*direction*/, std::span<double> /*change*/) {
    return false;
  }
  /// Whether the tangent is the exact derivative already.
  [[nodiscard]] virtual bool is_exact() const { return false; }
  /// Whether the tangent of an earlier state may precondition the exact derivative.
  [[nodiscard]] virtual bool may_lag() const { return false; }

  [[nodiscard]] virtual FlowLinearSolver& solver() = 0;
};

/// The form that the settings ask for, or that is the faster. Never `fastest`. Collective.
TangentForm chosen_form(const FlowDomain& domain, const FlowSettings& settings);

/// Whether a matrix-free tangent's factors couple only the ends of the lattice's edges. On
/// hexahedra that is a quarter of the entries. It takes few more iterations, unless the cells are
/// flat or the step is long.
bool factors_along_edges(const FlowDomain& domain, const FlowSettings& settings);

/// The form for these terms. The arguments must outlive it.
std::unique_ptr<LinearizedFlow> make_linearized_flow(FlowTerms& terms, const PressureLevel& level,
                                                     const FlowSettings& settings);

}  // namespace rotini
