#include "phasta_core/algebra/block_arithmetic.hpp"
#include "phasta_core/algebra/block_borders.hpp"
#include "phasta_core/algebra/block_ilu.hpp"
#include "phasta_core/algebra/krylov.hpp"
#include "phasta_core/algebra/multigrid.hpp"
#include "phasta_core/mesh/box.hpp"
#include "tests/support/helpers.hpp"

namespace rotini::test {
namespace {

/// An unsymmetric element matrix that depends on positions alone, so on no numbering.
double coupling(const Vec3& test, const Vec3& trial, int i, int j) {
  const double on_diagonal = test == trial && i == j ? 30 : 0;
  return on_diagonal + std::sin(dot(test, {1, 2, 3}) - dot(trial, {3, 1, 1}) + i + (2 * j));
}

double sample(const Vec3& x, int i) { return std::cos(dot(x, {2, 3, 5}) + i); }

/// A matrix of those elements, a vector, and their product formed element by element.
struct System {
  System(const Communicator& comm, const Mesh& whole)
      : mesh(part_of(comm, whole)),
        space(comm, mesh),
        sparsity(space),
        size(mesh.dimension + 1),
        matrix(sparsity, size, Quantity::vector),
        x(space.zeros(size)),
        product(x) {
    for (int i = 0; i < count(x); ++i) x[i] = sample(space.position(i / size), i % size);
    for (int b = 0; b < count(space.blocks()); ++b) add(space.blocks()[b], matrix.block_target(b));
    matrix.finish_assembly();
    space.sum_to_owners(product, size, Quantity::vector);
    for (auto* vector : {&x, &product}) vector->resize(flat(space.owned_nodes(), size));
  }

  void add(const ElementBlock& block, const MatrixTarget& target) {
    for (int e = 0; e < block.npro; ++e) {
      for (int pair = 0; pair < block.nshl * block.nshl; ++pair) {
        const LocalIndex row = block.ien(e, pair / block.nshl);
        const LocalIndex column = block.ien(e, pair % block.nshl);
        for (int k = 0; k < size * size; ++k) {
          const double value =
              coupling(space.position(row), space.position(column), k % size, k / size);
          target.values[flat(target.entries[flat(pair, block.stride(), e)], size * size, k)] +=
              static_cast<MatrixValue>(value);
          product[flat(row, size, k % size)] += value * x[flat(column, size, k / size)];
        }
      }
    }
  }

  Mesh mesh;
  Space space;
  Sparsity sparsity;
  int size;
  BlockMatrix matrix;
  std::vector<double> x;
  std::vector<double> product;
};

using ParallelAlgebra = ShapeTest;
FOR_ALL_SHAPES(ParallelAlgebra);

TEST_P(ParallelAlgebra, TheProductIsTheSumOverElements) {
  const System system(world(), distorted_box(shape(), 4));
  std::vector<double> y(system.x.size());
  system.matrix.multiply(system.x, y);
  EXPECT_THAT(y, near(system.product, 1e-3));
}

TEST_P(ParallelAlgebra, RoundingTo16BitsLeavesAConstantsProductAlone) {
  System system(world(), distorted_box(shape(), 4));
  std::vector<double> constant(system.x.size());
  for (int i = 0; i < count(constant); ++i) constant[i] = 1 + (i % system.size);
  std::vector<double> expected(constant.size());
  system.matrix.multiply(constant, expected);

  CompactMatrix<ShortValue> compact(system.matrix);
  compact.pack();
  std::vector<double> y(constant.size());
  compact.multiply(constant, y);
  EXPECT_THAT(y, near(expected, 2e-3));
  compact.multiply(system.x, y);
  EXPECT_THAT(y, near(system.product, 2e-3 * world().max(std::ranges::max(system.product))));
}

TEST_P(ParallelAlgebra, UnpackingKeepsThePackedProduct) {
  System system(world(), distorted_box(shape(), 4));
  CompactMatrix<ShortValue> compact(system.matrix);
  compact.pack();
  std::vector<double> packed(system.x.size());
  compact.multiply(system.x, packed);
  compact.unpack();
  std::vector<double> unpacked(packed.size());
  system.matrix.multiply(system.x, unpacked);
  EXPECT_THAT(unpacked, near(packed, 1e-3));
}

TEST_P(ParallelAlgebra, BordersAreTheLastRowsAndColumns) {
  System system(world(), distorted_box(shape(), 4));
  CompactMatrix<ShortValue> compact(system.matrix);
  compact.pack();
  BlockBorders borders(compact);
  borders.update();
  const int size = system.size;
  const LocalIndex rows = system.sparsity.rows();
  std::vector<double> last_only(system.x.size());
  std::vector<double> others_only = system.x;
  std::vector<MatrixValue> last(system.sparsity.columns());
  for (LocalIndex row = 0; row < rows; ++row) {
    std::swap(last_only[flat(row, size, size - 1)], others_only[flat(row, size, size - 1)]);
    last[row] = static_cast<MatrixValue>(last_only[flat(row, size, size - 1)]);
  }
  std::vector<double> y(system.x.size());
  compact.multiply(last_only, y);
  std::vector<MatrixValue> rest(y.begin(), y.end());
  borders.subtract_columns(last, rest);
  EXPECT_THAT(rest, testing::Each(testing::FloatNear(0, 1e-3F)));

  compact.multiply(others_only, y);
  std::vector<MatrixValue> others(others_only.begin(), others_only.end());
  others.resize(flat(system.sparsity.columns(), size, block::overhang));
  std::vector<double> last_rows(rows);
  for (LocalIndex row = 0; row < rows; ++row) last_rows[row] = y[flat(row, size, size - 1)];
  borders.subtract_rows(others, last_rows);
  EXPECT_THAT(last_rows, testing::Each(testing::DoubleNear(0, 0.2)));  // without the remainder
}

TEST_P(ParallelAlgebra, GmresFindsTheVector) {
  const System system(world(), distorted_box(shape(), 4));
  BlockMatrix copy = system.matrix;
  CompactMatrix<ShortValue> compact(copy);
  compact.pack();
  BlockIlu factors(compact);
  factors.factor();
  KrylovSolver gmres(
      world(), count(system.x), {}, [&](auto in, auto out) { system.matrix.multiply(in, out); },
      [&](auto in, auto out) {
        std::vector<MatrixValue> rest(in.begin(), in.end());
        rest.resize(flat(system.sparsity.columns(), system.size));
        factors.solve(rest);
        std::copy_n(rest.begin(), out.size(), out.begin());
      });
  std::vector<double> found(system.x.size());
  const LinearOutcome result = gmres.solve(system.product, found, {1e-9});
  EXPECT_LE(result.reduction, 1e-9);
  EXPECT_THAT(found, near(system.x, 1e-5));
  EXPECT_EQ(
      gmres.solve(system.product, found, {.tolerance = 0.9, .least_iterations = 2}).iterations, 2);
}

// With eigenvalues over eight decades, one pass of classical Gram–Schmidt loses its orthogonality,
// and the residual that GMRES reports is then not the true one.
TEST(ParallelGmres, ReportsTheTrueResidualOfAnIllConditionedSystem) {
  constexpr int rows = 60;
  std::vector<double> diagonal;
  for (int row = world().rank(); row < rows; row += world().size())
    diagonal.push_back(std::pow(10, 8.0 * row / rows));
  const auto multiply = [&](auto in, auto out) {
    std::ranges::transform(diagonal, in, out.begin(), std::multiplies());
  };
  KrylovSolver gmres(world(), count(diagonal), {.restart = 80, .max_iterations = 400}, multiply,
                     [](auto in, auto out) { std::ranges::copy(in, out.begin()); });
  std::vector<double> found(diagonal.size());
  const LinearOutcome result = gmres.solve(std::vector(diagonal.size(), 1.0), found, {1e-6});
  double squares = 0;
  for (int k = 0; k < count(found); ++k) squares += std::pow(1 - (diagonal[k] * found[k]), 2);
  EXPECT_LE(result.reduction, 1e-6);
  EXPECT_LE(std::sqrt(world().sum(squares) / rows), 1.1e-6);
}

template <typename Value>
void check_factors_without_fill(double tolerance) {
  for (const Shape shape : {Shape::quadrilateral, Shape::hexahedron}) {
    System system(self(), make_box({.cells = {1, 1, 1}, .shape = shape}));
    CompactMatrix<Value> compact(system.matrix);
    compact.pack();
    BlockIlu factors(compact);
    factors.factor();
    compact.multiply(system.x, system.product);
    std::vector<MatrixValue> found(system.product.begin(), system.product.end());
    factors.solve(found);
    EXPECT_THAT(std::vector<double>(found.begin(), found.end()), near(system.x, tolerance));
  }
}

TEST(IncompleteFactors, AreExactWhereThereIsNoFill) {
  check_factors_without_fill<MatrixValue>(1e-5);
  check_factors_without_fill<ShortValue>(5e-4);  // 0.4% of the small blocks off the diagonal
}

/// The graph Laplacian of a mesh, with one more unit on the diagonal at x = 0.
TEST_P(ParallelAlgebra, MultigridSolvesALongChannelInFewIterations) {
  const Mesh mesh =
      part_of(world(), make_box({.cells = {300, 4, dimension() == 3 ? 2 : 1}, .shape = shape()}));
  const Space space(world(), mesh);
  const Sparsity sparsity(space);
  const Graph& graph = sparsity.graph();
  BlockMatrix laplacian(sparsity, 1, Quantity::scalar);
  std::vector<double> row_sums;
  for (LocalIndex row = 0; row < graph.rows(); ++row) {
    std::fill_n(laplacian.block(graph.starts[row]), count(graph[row]), -1);
    row_sums.push_back(space.position(row)[0] == 0 ? 1 : 0);
  }
  const Multigrid multigrid(laplacian, row_sums);
  const auto multiply = [&](std::span<const double> in, std::span<double> out) {
    std::vector<double> x(in.begin(), in.end());
    x.resize(sparsity.columns());
    sparsity.fetch_columns(std::span(x), 1);
    for (LocalIndex row = 0; row < graph.rows(); ++row) {
      out[row] = row_sums[row] * x[row];
      for (const LocalIndex column : graph[row]) out[row] += x[row] - x[column];
    }
  };
  KrylovSolver gmres(world(), graph.rows(), {}, multiply,
                     [&](auto in, auto out) { multigrid.cycle(in, out); });
  std::vector<double> found(graph.rows());
  EXPECT_LT(gmres.solve(row_sums, found, {1e-10}).iterations,
            50);  // hundreds without coarse levels
  EXPECT_THAT(found, testing::Each(testing::DoubleNear(1, 1e-6)));
}

}  // namespace
}  // namespace rotini::test
