#include "solvers/flow/linearized_flow.hpp"

#include <algorithm>

#include "solvers/flow/bubble_flow.hpp"

namespace rotini {
namespace {

/// Order 1.
class AssembledFlow final : public LinearizedFlow {
 public:
  AssembledFlow(const FlowParts& parts, const FlowSettings& settings)
      : assembler_(parts.order_one),
        solver_(*parts.domain, *parts.level, assembler_->sparsity(), settings,
                {&assembler_->sparsity()}) {}

  void renew(const Stage& stage, const Linearization& linearization,
             std::span<double> residual) override {
    assembler_->assemble(stage, linearization, residual, &solver_.tangent());
    solver_.accept_tangent(
        {{.state = stage.state.data()}, assembler_->coefficients(stage), linearization});
  }
  void multiply(std::span<const double> in, std::span<double> out) override {
    solver_.tangent_times(in, out);
  }
  LinearOutcome solve(std::span<double> residual, std::span<double> correction,
                      const LinearGoal& goal, const LinearMap& derivative) override {
    return solver_.solve(residual, correction, goal, derivative);
  }
  [[nodiscard]] FlowLinearSolver& solver() override { return solver_; }

 private:
  FlowAssembler* assembler_;
  FlowLinearSolver solver_;
};

/// What the two forms above order 1 share: the product without a matrix.
class HighOrderFlow : public LinearizedFlow {
 public:
  explicit HighOrderFlow(const FlowParts& parts)
      : parts_(parts), in_(domain().space.zeros(domain().width())), out_(in_) {}
  HighOrderFlow(const HighOrderFlow&) = delete;
  HighOrderFlow& operator=(const HighOrderFlow&) = delete;
  ~HighOrderFlow() override { parts_.high_order->drop_tangent(); }

  void multiply(std::span<const double> in, std::span<double> out) final {
    const int width = domain().width();
    const std::size_t owned = flat(domain().space.owned_nodes(), width);
    std::copy_n(in.begin(), owned, in_.begin());
    domain().constraints.project(in_, width);
    domain().space.update_ghosts(in_, width, Quantity::vector);
    parts_.high_order->multiply(in_, out_);
    domain().constraints.project(out_, width);
    parts_.level->balance(out_, width);
    std::copy_n(out_.begin(), owned, out.begin());
  }

 protected:
  [[nodiscard]] const FlowParts& parts() const { return parts_; }
  [[nodiscard]] const FlowDomain& domain() const { return *parts_.domain; }

  /// In flat cells the factors miss the pressures that vary along a cell, and so does order 1.
  [[nodiscard]] FlowLinearSolver::MatrixKind kind(bool is_condensed) const {
    const bool is_round = suits_short_values(domain().space);
    return {is_round ? nullptr : &parts_.order_one->sparsity(), is_condensed};
  }

 private:
  FlowParts parts_;
  std::vector<double> in_;
  std::vector<double> out_;
};

/// The products need no matrix. The factors are those of the tangent of order 1 on the lattice,
/// which has the same unknowns, a few entries a row, and much the same spectrum at any order.
class MatrixFreeFlow final : public HighOrderFlow {
 public:
  MatrixFreeFlow(const FlowParts& parts, const FlowSettings& settings)
      : HighOrderFlow(parts),
        solver_(domain(), *parts.level, parts.order_one->sparsity(), settings, kind(false)) {}

  void renew(const Stage& stage, const Linearization& linearization,
             std::span<double> residual) override {
    Stage at_nodes = stage;
    at_nodes.state = parts().high_order->linearize(stage, linearization, residual);
    std::vector<double> rate;
    at_nodes.rate = domain().values_of(stage.rate, rate);
    std::vector<double> unused(residual.size());
    parts().order_one->assemble(at_nodes, linearization, unused, &solver_.tangent());
    solver_.accept_tangent(
        {{.state = at_nodes.state.data()}, parts().order_one->coefficients(stage), linearization});
  }
  LinearOutcome solve(std::span<double> residual, std::span<double> correction,
                      const LinearGoal& goal, const LinearMap& derivative) override {
    return solver_.solve(
        residual, correction, goal,
        derivative ? derivative : [this](auto in, auto out) { multiply(in, out); });
  }
  [[nodiscard]] FlowLinearSolver& solver() override { return solver_; }

 private:
  FlowLinearSolver solver_;
};

/// The matrix is assembled without the cells' interiors, and GMRES solves C K E x = −C R in the
/// terms of `Condensation`.
class CondensedFlow final : public HighOrderFlow {
 public:
  CondensedFlow(const FlowParts& parts, const FlowSettings& settings)
      : HighOrderFlow(parts),
        condensation_(parts.high_order->space(), domain().width(), Quantity::vector),
        solver_(domain(), *parts.level, condensation_.sparsity(), settings, kind(true)),
        load_(domain().space.zeros(domain().width())),
        expanded_(load_),
        change_(load_) {}

  void renew(const Stage& stage, const Linearization& linearization,
             std::span<double> residual) override {
    const std::span<const double> values =
        parts().high_order->linearize(stage, linearization, residual);
    parts().high_order->assemble_tangent(condensation_, solver_.tangent());
    solver_.accept_tangent(
        {{.state = values.data()}, parts().high_order->coefficients(stage), linearization});
  }

  LinearOutcome solve(std::span<double> residual, std::span<double> correction,
                      const LinearGoal& goal, const LinearMap& derivative) override {
    std::ranges::copy(residual, load_.begin());
    condense(load_);
    LinearMap transformed;
    if (derivative) {
      transformed = [&](std::span<const double> in, std::span<double> out) {
        std::ranges::copy(in, expanded_.begin());
        expand(expanded_);
        derivative(std::span(expanded_).first(in.size()), std::span(change_).first(in.size()));
        condense(change_);
        std::copy_n(change_.begin(), out.size(), out.begin());
      };
    } else {
      condensation_.clear_interiors(load_);  // the matrix has them apart from the rest
    }

    const LinearOutcome outcome =
        solver_.solve_part(load_, residual, correction, goal, transformed);
    if (!derivative) condensation_.solve_interiors(residual, correction);
    expand(correction);
    return outcome;
  }

  [[nodiscard]] FlowLinearSolver& solver() override { return solver_; }

 private:
  void condense(std::span<double> residual) const {
    condensation_.condense(residual);
    domain().constraints.project(residual, domain().width());
  }
  void expand(std::span<double> x) const {
    domain().constraints.project(x, domain().width());
    condensation_.expand(x);
  }

  Condensation condensation_;
  FlowLinearSolver solver_;
  std::vector<double> load_;
  std::vector<double> expanded_;
  std::vector<double> change_;
};

}  // namespace

TangentForm chosen_form(const FlowDomain& domain, const FlowSettings& settings) {
  if (!domain.high_order) return TangentForm::assembled;
  if (settings.tangent_form != TangentForm::fastest) return settings.tangent_form;
  // A steady solve leans hardest on the factors, and in 2D the true ones cost little.
  if (domain.dimension() == 2 && settings.time.scheme == Scheme::steady)
    return TangentForm::assembled;
  // A lattice stands in well for a cell with a direction of Gauss–Lobatto points, whose matrix is
  // also the largest. The shapes with the most entries decide.
  double lead_of_cones = 0;
  for (const HighOrderBlock& block : domain.high_order->blocks()) {
    const double entries = block.npro * std::pow(block.element->boundary_size(), 2);
    lead_of_cones += is_cone(block.shape, domain.dimension() - 1) ? entries : -entries;
  }
  return domain.space.comm().sum(lead_of_cones) > 0 ? TangentForm::assembled
                                                    : TangentForm::matrix_free;
}

std::unique_ptr<LinearizedFlow> make_linearized_flow(const FlowParts& parts,
                                                     const FlowSettings& settings) {
  if (parts.bubbles != nullptr) return make_bubble_flow(parts, settings);
  if (parts.high_order == nullptr) return std::make_unique<AssembledFlow>(parts, settings);
  if (chosen_form(*parts.domain, settings) == TangentForm::assembled)
    return std::make_unique<CondensedFlow>(parts, settings);
  return std::make_unique<MatrixFreeFlow>(parts, settings);
}

}  // namespace rotini
