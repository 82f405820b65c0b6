// The ladder of preconditioners, and its rungs.

#include "phasta_core/algebra/linear_solver.hpp"

#include "phasta_core/algebra/aggregates.hpp"
#include "phasta_core/algebra/direct_factors.hpp"
#include "phasta_core/algebra/precise_product.hpp"
#include "phasta_core/mesh/box.hpp"
#include "tests/support/helpers.hpp"

namespace rotini::test {
namespace {

/// Conduction along the edges of a long flat box, whose end x = 0 is tied to the value 1. So the
/// solution is 1 everywhere.
struct Conduction {
  explicit Conduction(double height = 1e-3)
      : mesh(part_of(world(), make_box({.max = {1, height, 1},
                                        .cells = {120, 24, 1},
                                        .shape = Shape::quadrilateral}))),
        space(world(), mesh),
        sparsity(space),
        matrix(sparsity, 1, Quantity::scalar),
        product(operator_of(matrix)) {
    const std::vector<Vec3> positions = sparsity.column_positions();
    const Graph& graph = sparsity.graph();
    for (LocalIndex row = 0; row < graph.rows(); ++row) {
      double sum = 0;
      for (LocalIndex entry = graph.starts[row]; entry < graph.starts[row + 1]; ++entry) {
        const Vec3 edge = positions[graph.targets[entry]] - positions[row];
        if (entry == sparsity.diagonal(row)) continue;
        *matrix.block(entry) = static_cast<MatrixValue>(-1 / dot(edge, edge));
        sum += 1 / dot(edge, edge);
      }
      const double tie = positions[row][0] == 0 ? sum : 0;
      *matrix.block(sparsity.diagonal(row)) = static_cast<MatrixValue>(sum + tie);
      residual.push_back(-tie);
    }
    weights = operator_of(matrix).weights();
    solution.resize(weights.size());
    observer.notify = [this](const std::string& text) { notices.push_back(text); };
  }

  [[nodiscard]] std::unique_ptr<LinearSolver> solver(std::vector<Rung> ladder) {
    return std::make_unique<LinearSolver>(operator_of(matrix), weights,
                                          KrylovSettings{.observer = &observer}, "the test",
                                          std::move(ladder));
  }
  LinearOutcome solve(LinearSolver& with) {
    return with.solve(residual, solution, {1e-12},
                      {[this](auto in, auto out) { product.multiply(in, out); }});
  }

  Mesh mesh;
  Space space;
  Sparsity sparsity;
  BlockMatrix matrix;
  PreciseProduct product;
  std::vector<double> residual;
  std::vector<double> weights;
  std::vector<double> solution;
  SolveObserver observer;
  std::vector<std::string> notices;
};

class Identity final : public Preconditioner {
 public:
  void update() override {}
  void apply(std::span<const double> b, std::span<double> x) override {
    std::ranges::copy(b, x.begin());
  }
};

Rung useless(int patience) {
  return {"nothing", [](double /*spare_bytes*/) { return std::make_unique<Identity>(); }, patience};
}

TEST(ParallelLadder, EachRungSolvesAFlatMeshInFewIterations) {
  Conduction problem;
  const NodalOperator view = operator_of(problem.matrix);
  for (const auto& [rung, most] : {std::pair{multigrid_rung(view, problem.sparsity), 80},
                                   {careful_multigrid_rung(view, problem.sparsity), 80},
                                   {direct_rung(view), 2}}) {
    Rung alone = rung;
    alone.patience = 0;
    EXPECT_LE(problem.solve(*problem.solver({alone})).iterations, most) << rung.name;
    EXPECT_THAT(problem.solution, testing::Each(testing::DoubleNear(1, 1e-4))) << rung.name;
  }
}

TEST(ParallelLadder, AStallMovesToTheNextRungThatFitsAndIsAnnouncedOnce) {
  Conduction problem;
  const auto solver = problem.solver({useless(3),
                                      {"too much", [](double /*spare_bytes*/) { return nullptr; }},
                                      direct_rung(operator_of(problem.matrix))});
  const int with_stall = problem.solve(*solver).iterations;
  EXPECT_THAT(problem.solution, testing::Each(testing::DoubleNear(1, 1e-4)));
  EXPECT_LT(problem.solve(*solver).iterations, 3);
  solver->forget();
  EXPECT_EQ(problem.solve(*solver).iterations, with_stall);
  EXPECT_THAT(
      problem.notices,
      testing::ElementsAre(testing::HasSubstr("slow with nothing, so it now uses a direct solve")));
}

TEST(ParallelLadder, WithNothingStrongerItEndsAndSaysNothing) {
  Conduction problem;
  const LinearOutcome outcome = problem.solve(
      *problem.solver({useless(3), {"too much", [](double /*spare_bytes*/) { return nullptr; }}}));
  EXPECT_GT(outcome.reduction, 1e-12);
  EXPECT_LT(outcome.iterations, 400);
  EXPECT_THAT(problem.notices, testing::IsEmpty());
}

TEST(ParallelLadder, TakesTheCarefulMultigridWhereADirectSolveDoesNotFit) {
  Conduction problem;
  problem.observer.spare_bytes = [] { return 1e6; };
  const NodalOperator view = operator_of(problem.matrix);
  problem.solve(*problem.solver(
      {useless(3), direct_rung(view), careful_multigrid_rung(view, problem.sparsity)}));
  EXPECT_THAT(problem.solution, testing::Each(testing::DoubleNear(1, 1e-4)));
  EXPECT_THAT(problem.notices, testing::ElementsAre(testing::HasSubstr("more robust multigrid")));
}

TEST(ParallelLadder, FactorsOnTheRootSolveExactly) {
  Conduction problem;
  const Rung on_root{"", [&](double /*spare_bytes*/) {
                       return std::make_unique<DirectFactors>(operator_of(problem.matrix),
                                                              DirectFactors::Layout::on_root);
                     }};
  const auto solver = problem.solver({on_root});
  for (int matrix = 0; matrix < 2; ++matrix) {
    solver->note_new_matrix();
    EXPECT_LE(problem.solve(*solver).iterations, 2);
    EXPECT_THAT(problem.solution, testing::Each(testing::DoubleNear(1, 1e-4)));
  }
}

TEST(ParallelLadder, TheObserverInterruptsASolve) {
  Conduction problem;
  int calls = 0;
  problem.observer.wants_to_stop = [&](double /*reduction*/) { return ++calls == 7; };
  EXPECT_THROW(problem.solve(*problem.solver({useless(0)})), Interrupted);
  EXPECT_EQ(calls, 7);
}

TEST(ParallelLadder, ASparsityOfEdgesTakesTheOtherPairsOnItsDiagonal) {
  const Mesh mesh = part_of(world(), make_box({.cells = {3, 3, 3}, .shape = Shape::hexahedron}));
  const Space space(world(), mesh);
  const Sparsity sparsity(space, space.blocks(), space.face_blocks(), Sparsity::Pairs::along_edges);
  EXPECT_EQ(world().sum(GlobalIndex{sparsity.entries()}), 64 + (2 * 144));

  BlockMatrix matrix(sparsity, 1, Quantity::scalar);
  *matrix.block(0) = 1e6;
  matrix.begin_clearing();
  for (int b = 0; const ElementBlock& block : space.blocks()) {
    const MatrixTarget target = matrix.block_target(b++);
    for (int k = 0; k < 64 * block.npro; ++k)
      ++target.values[target.entries[flat(k % 64, block.stride(), k / 64)]];
  }
  matrix.finish_clearing();
  matrix.finish_assembly();
  double all = 0;
  double diagonal = 0;
  for (LocalIndex entry = 0; entry < sparsity.entries(); ++entry) all += *matrix.block(entry);
  for (LocalIndex row = 0; row < sparsity.rows(); ++row)
    diagonal += *matrix.block(sparsity.diagonal(row));
  EXPECT_EQ(world().sum(all), 27 * 64);
  EXPECT_EQ(world().sum(diagonal), 27 * (64 - 24));
}

TEST(ParallelAggregates, JoinFlatCellsOnlyAcrossTheirThickness) {
  const Conduction problem;
  const std::vector<Vec3> fine = problem.sparsity.column_positions();
  std::vector<Vec3> coarse = fine;
  const Aggregates aggregates = aggregate_nearest(problem.sparsity, coarse, 2);
  EXPECT_LT(3 * aggregates.pattern.global_rows(), problem.sparsity.global_rows());
  for (LocalIndex column = 0; column < problem.sparsity.columns(); ++column)
    EXPECT_NEAR(coarse[aggregates.of_column[column]][0], fine[column][0], 1e-12);
}

TEST(ParallelAggregates, OfRoundCellsAreCompact) {
  const Conduction problem(0.2);
  const std::vector<Vec3> fine = problem.sparsity.column_positions();
  std::vector<Vec3> coarse = fine;
  const Aggregates aggregates = aggregate_nearest(problem.sparsity, coarse, 2);
  EXPECT_LT(3 * aggregates.pattern.global_rows(), problem.sparsity.global_rows());
  for (LocalIndex column = 0; column < problem.sparsity.columns(); ++column)
    EXPECT_LT(norm(coarse[aggregates.of_column[column]] - fine[column]), 3.0 / 120);
}

}  // namespace
}  // namespace rotini::test
