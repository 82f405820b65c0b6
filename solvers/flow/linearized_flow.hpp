#pragma once

#include "solvers/flow/bubble_assembler.hpp"
#include "solvers/flow/flow_assembler.hpp"
#include "solvers/flow/flow_linear_solver.hpp"
#include "solvers/flow/high_order_assembler.hpp"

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

  [[nodiscard]] virtual FlowLinearSolver& solver() = 0;
};

/// What the forms are made of, all of which must outlive them.
struct FlowParts {
  const FlowDomain* domain;
  const PressureLevel* level;
  FlowAssembler* order_one;
  HighOrderAssembler* high_order;  ///< null at order 1
  BubbleAssembler* bubbles;        ///< null without them
};

/// The form that the settings ask for, or that is the faster. Never `fastest`. Collective.
TangentForm chosen_form(const FlowDomain& domain, const FlowSettings& settings);

std::unique_ptr<LinearizedFlow> make_linearized_flow(const FlowParts& parts,
                                                     const FlowSettings& settings);

}  // namespace rotini
