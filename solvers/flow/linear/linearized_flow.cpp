#include "solvers/flow/linear/linearized_flow.hpp"

#include <algorithm>

#include "solvers/flow/linear/bubble_flow.hpp"
#include "solvers/flow/terms/high_order_assembler.hpp"

namespace rotini {
namespace {

/// The tangent at order 1.
class AssembledFlow final : public LinearizedFlow {
 public:
  AssembledFlow(FlowAssembler& terms, const PressureLevel& level, const FlowSettings& settings)
      : assembler_(&terms),
        solver_(terms.domain(), level, terms.sparsity(), settings, {&terms.sparsity()}) {}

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
    return solver_.solve(residual, correction, goal, {derivative});
  }
  bool differentiate(std::span<const double> direction, std::span<double> change) override {
    assembler_->differentiate(direction, change);
    return true;
  }
  [[nodiscard]] bool may_lag() const override { return true; }
  [[nodiscard]] FlowLinearSolver& solver() override { return solver_; }

 private:
  FlowAssembler* assembler_;
  FlowLinearSolver solver_;
};

/// What the two forms above order 1 share: the product without a matrix.
class HighOrderFlow : public LinearizedFlow {
 public:
  HighOrderFlow(HighOrderAssembler& terms, const PressureLevel& level)
      : terms_(&terms),
        level_(&level),
        in_(flat(domain().space.nodes(), domain().width())),
        out_(in_) {}
  HighOrderFlow(const HighOrderFlow&) = delete;
  HighOrderFlow& operator=(const HighOrderFlow&) = delete;
  ~HighOrderFlow() override { terms_->drop_tangent(); }

  void multiply(std::span<const double> in, std::span<double> out) final {
    multiply_in(in, out);
    level_->balance(out, domain().width());
  }

 protected:
  /// Without the balance of a closed part's net flow.
  template <typename T>
  void multiply_in(std::span<const T> in, std::span<T> out) {
    const int width = domain().width();
    const std::size_t owned = flat(domain().space.owned_nodes(), width);
    std::copy_n(in.begin(), owned, in_.begin());
    domain().constraints.project(std::span(in_), width);
    domain().space.update_ghosts(std::span(in_), width, Quantity::vector);
    terms_->multiply(in_, out_);
    domain().constraints.project(std::span(out_), width);
    std::copy_n(out_.begin(), owned, out.begin());
  }

  [[nodiscard]] HighOrderAssembler& terms() const { return *terms_; }
  [[nodiscard]] const FlowDomain& domain() const { return terms_->domain(); }

  /// In flat cells the factors miss the pressures that vary along a cell, and so does order 1.
  [[nodiscard]] FlowLinearSolver::MatrixKind kind(bool is_condensed) const {
    return {domain().has_round_cells() ? nullptr : &terms_->order_one().sparsity(), is_condensed};
  }

 private:
  HighOrderAssembler* terms_;
  const PressureLevel* level_;
  std::vector<MatrixValue> in_;
  std::vector<MatrixValue> out_;
};

/// The products need no matrix. The factors are those of the tangent of order 1 on the lattice,
/// which has the same unknowns, a few entries a row, and much the same spectrum at any order.
class MatrixFreeFlow final : public HighOrderFlow {
 public:
  MatrixFreeFlow(HighOrderAssembler& its_terms, const PressureLevel& level,
                 const FlowSettings& settings)
      : HighOrderFlow(its_terms, level),
        solver_(domain(), level, lattice_sparsity(settings), settings, kind(false)) {}

  void renew(const Stage& stage, const Linearization& linearization,
             std::span<double> residual) override {
    Stage at_nodes = stage;
    at_nodes.state = terms().linearize(stage, linearization, residual);
    if (solver_.still_serves(linearization)) return;
    at_nodes.precision = Precision::full;  // nothing would see this residual overflow
    std::vector<double> rate;
    at_nodes.rate = domain().values_of(stage.rate, rate);
    std::vector<double> unused(residual.size());
    terms().order_one().assemble(at_nodes, linearization, unused, &solver_.tangent());
    solver_.accept_tangent(
        {{.state = at_nodes.state.data()}, terms().order_one().coefficients(stage), linearization});
  }
  LinearOutcome solve(std::span<double> residual, std::span<double> correction,
                      const LinearGoal& goal, const LinearMap& derivative) override {
    if (derivative) return solver_.solve(residual, correction, goal, {derivative});
    return solver_.solve(residual, correction, goal,
                         {[this](auto in, auto out) { multiply(in, out); },
                          [this](auto in, auto out) { multiply_in(in, out); }});
  }
  [[nodiscard]] FlowLinearSolver& solver() override { return solver_; }

 private:
  const Sparsity& lattice_sparsity(const FlowSettings& settings) {
    if (!factors_along_edges(domain(), settings)) return terms().order_one().sparsity();
    const Space& space = domain().space;
    return edges_.emplace(space, space.fluid_blocks(), space.fluid_face_blocks(),
                          Sparsity::Pairs::along_edges);
  }

  std::optional<Sparsity> edges_;
  FlowLinearSolver solver_;
};

/// The matrix is assembled without the cells' interiors, and GMRES solves C K E x = −C R in the
/// terms of `Condensation`.
class CondensedFlow final : public HighOrderFlow {
 public:
  CondensedFlow(HighOrderAssembler& its_terms, const PressureLevel& level,
                const FlowSettings& settings)
      : HighOrderFlow(its_terms, level),
        condensation_(its_terms.space(), domain().width(), Quantity::vector),
        solver_(domain(), level, condensation_.sparsity(), settings, kind(true)),
        load_(domain().space.zeros(domain().width())),
        expanded_(load_),
        change_(load_) {}

  void renew(const Stage& stage, const Linearization& linearization,
             std::span<double> residual) override {
    const std::span<const double> values = terms().linearize(stage, linearization, residual);
    terms().assemble_tangent(condensation_, solver_.tangent());
    solver_.accept_tangent({{.state = values.data()}, terms().coefficients(stage), linearization});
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

bool factors_along_edges(const FlowDomain& domain, const FlowSettings& settings) {
  return settings.time.scheme != Scheme::steady && domain.dimension() == 3 &&
         domain.has_round_cells();
}

std::unique_ptr<LinearizedFlow> make_linearized_flow(FlowTerms& terms, const PressureLevel& level,
                                                     const FlowSettings& settings) {
  if (auto* const bubbles = dynamic_cast<BubbleAssembler*>(&terms))
    return make_bubble_flow(*bubbles, level, settings);
  if (auto* const order_one = dynamic_cast<FlowAssembler*>(&terms))
    return std::make_unique<AssembledFlow>(*order_one, level, settings);
  auto& high_order = dynamic_cast<HighOrderAssembler&>(terms);
  if (chosen_form(terms.domain(), settings) == TangentForm::assembled)
    return std::make_unique<CondensedFlow>(high_order, level, settings);
  return std::make_unique<MatrixFreeFlow>(high_order, level, settings);
}

}  // namespace rotini
