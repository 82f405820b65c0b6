#include "solvers/flow/linear/bubble_flow.hpp"

#include <algorithm>

namespace rotini {
namespace {

/// Copies with only the first so many nodes of each element.
template <typename Block, typename Whole>
std::vector<Block> cut_short(std::span<const Whole> blocks, int nshl) {
  std::vector<Block> cut(blocks.begin(), blocks.end());
  for (Block& block : cut) block.keep_first(nshl);
  return cut;
}

class BubbleFlow final : public LinearizedFlow {
 public:
  BubbleFlow(BubbleAssembler& terms, const PressureLevel& level, const FlowSettings& settings)
      : domain_(&terms.domain()),
        level_(&level),
        assembler_(&terms),
        blocks_(cut_short<ElementBlock>(assembler_->cells().blocks(),
                                        assembler_->kernels().kept_nodes)),
        face_blocks_(cut_short<FaceBlock>(assembler_->cells().face_blocks(), outer_nodes())),
        sparsity_(domain_->space, blocks_, face_blocks_),
        exact_(sparsity_, domain_->width(), Quantity::vector),
        solver_(*domain_, *level_, sparsity_, settings, {.is_condensed = true}),
        in_(domain_->space.zeros(domain_->width())),
        out_(in_),
        load_(in_) {
    for (const HighOrderBlock& block : assembler_->cells().blocks()) {
      for (int element = 0; element < block.npro; ++element)
        centres_.push_back(block.ien(element, block.nshl - 1));
    }
  }

  void renew(const Stage& stage, const Linearization& linearization,
             std::span<double> residual) override {
    assembler_->assemble_residual(stage, residual);
    const Linearization stable{linearization.shift, linearization.damping, 0};
    const std::vector<double> stiffness =
        assembler_->assemble_tangent(stable, solver_.tangent(), factors_);
    for (const LocalIndex node : centres_) {
      for (int i = 0; i < domain_->dimension(); ++i)
        diagonal(node, i) = static_cast<MatrixValue>(stiffness[node]);
    }
    solver_.accept_tangent(
        {{.state = stage.state.data()}, assembler_->coefficients(stage), stable},
        [this](auto sizes, auto weights) { fill_pressure_diagonal(sizes, weights); });
    assembler_->assemble_tangent({linearization.shift, 0, linearization.newton, true}, exact_,
                                 factors_);
  }

  void multiply(std::span<const double> in, std::span<double> out) override {
    std::copy_n(in.begin(), owned(), in_.begin());
    spread(in_);
    std::ranges::fill(load_, 0);
    for_each_block(assembler_->kernels().interior_product, in_.data(), load_.data());
    add_condensed(1, load_);
    exact_.multiply(in_, out_);
    for (std::size_t i = 0; i < owned(); ++i) out[i] = out_[i] + load_[i];
    domain_->constraints.project(out, domain_->width());
    level_->balance(out, domain_->width());
  }

  LinearOutcome solve(std::span<double> residual, std::span<double> correction,
                      const LinearGoal& goal, const LinearMap& /*derivative*/) override {
    std::ranges::copy(residual, load_.begin());
    add_condensed(-1, load_);
    domain_->constraints.project(load_, domain_->width());
    level_->balance(load_, domain_->width());
    clear_centres(load_);

    const LinearOutcome outcome =
        solver_.solve_part(load_, residual, correction, goal, [this](auto in, auto out) {
          std::ranges::copy(in, in_.begin());
          domain_->constraints.project(in_, domain_->width());
          exact_.multiply(in_, out);
          domain_->constraints.project(out, domain_->width());
          level_->balance(out, domain_->width());
          solver_.add_damping(in, out);
        });
    clear_centres(correction);
    spread(correction);
    for_each_block(assembler_->kernels().expand, residual.data(), correction.data());
    return outcome;
  }

  bool differentiate(std::span<const double> direction, std::span<double> change) override {
    multiply(direction, change);
    return true;
  }
  [[nodiscard]] bool is_exact() const override { return true; }
  [[nodiscard]] FlowLinearSolver& solver() override { return solver_; }

 private:
  [[nodiscard]] int outer_nodes() const {
    const Shape shape = domain_->dimension() == 2 ? Shape::triangle : Shape::tetrahedron;
    return reference_element(shape, domain_->lattice.degree()).boundary_size();
  }
  [[nodiscard]] std::size_t owned() const { return flat(sparsity_.rows(), domain_->width()); }

  MatrixValue& diagonal(LocalIndex node, int unknown) {
    return solver_.tangent().block(
        sparsity_.diagonal(node))[flat(unknown, domain_->width(), unknown)];
  }

  template <typename Kernel, typename... Arguments>
  void for_each_block(Kernel kernel, Arguments... arguments) const {
    for (int b = 0; b < count(factors_); ++b)
      kernel(assembler_->cells().blocks()[b], factors_[b], arguments...);
  }

  /// Makes the owned rows of a change admissible, and fills its ghosts.
  void spread(std::span<double> change) const {
    domain_->constraints.project(change, domain_->width());
    domain_->space.update_ghosts(change, domain_->width(), Quantity::vector);
  }

  /// table_b += sign K_bi K_ii⁻¹ table_i
  void add_condensed(double sign, std::span<double> table) const {
    std::ranges::fill(table.subspan(owned()), 0);
    for_each_block(assembler_->kernels().condense, sign, table.data(), table.data());
    domain_->space.sum_to_owners(table, domain_->width(), Quantity::vector);
  }

  void clear_centres(std::span<double> table) const {
    for (const LocalIndex node : centres_)
      std::fill_n(&table[flat(node, domain_->width())], domain_->dimension(), 0);
  }

  /// A cell's pressure has no diagonal. It is weighted by that of D K⁻¹ G, with only the size of
  /// each node's block of K, and a little of that keeps its pivot from vanishing. An idle column
  /// gets next to nothing, so that it counts in no norm.
  void fill_pressure_diagonal(std::span<const double> stiffness, std::span<double> weights) {
    constexpr MatrixValue idle = 1e-30F;
    constexpr double pivot_share = 1e-3;
    const int width = domain_->width();
    std::vector<double> by_column(stiffness.begin(), stiffness.end());
    by_column.resize(sparsity_.columns());
    sparsity_.fetch_columns(std::span(by_column), 1);
    const Graph& graph = sparsity_.graph();
    for (LocalIndex node = 0; node < graph.rows(); ++node) {
      MatrixValue& own = diagonal(node, width - 1);
      double schur = std::abs(own);
      for (LocalIndex entry = graph.starts[node];
           domain_->has_cell_pressures() && entry < graph.starts[node + 1]; ++entry) {
        for (int j = 0; j < width - 1; ++j)
          schur += std::pow(solver_.tangent().block(entry)[flat(j, width, width - 1)], 2) /
                   by_column[graph.targets[entry]];
      }
      if (domain_->has_cell_pressures()) own = static_cast<MatrixValue>(pivot_share * schur);
      if (schur == 0) schur = own = idle;
      weights[domain_->pressure_of(node)] = 1 / std::sqrt(schur);
    }
  }

  const FlowDomain* domain_;
  const PressureLevel* level_;
  BubbleAssembler* assembler_;
  std::vector<ElementBlock> blocks_;
  std::vector<FaceBlock> face_blocks_;
  std::vector<LocalIndex> centres_;
  Sparsity sparsity_;
  BlockMatrix exact_;  ///< condensed, and not constrained
  std::vector<BubbleFactors> factors_;
  FlowLinearSolver solver_;
  std::vector<double> in_;
  std::vector<double> out_;
  std::vector<double> load_;
};

}  // namespace

std::unique_ptr<LinearizedFlow> make_bubble_flow(BubbleAssembler& terms, const PressureLevel& level,
                                                 const FlowSettings& settings) {
  return std::make_unique<BubbleFlow>(terms, level, settings);
}

}  // namespace rotini
