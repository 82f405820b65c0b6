#include "phasta_core/algebra/block_ilu.hpp"
#include "phasta_core/algebra/krylov.hpp"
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

auto near(const std::vector<double>& expected, double tolerance) {
  return testing::Pointwise(testing::DoubleNear(tolerance), expected);
}

using ParallelAlgebra = ShapeTest;
FOR_ALL_SHAPES(ParallelAlgebra);

TEST_P(ParallelAlgebra, TheProductIsTheSumOverElements) {
  const System system(world(), distorted_box(shape(), 4));
  std::vector<double> y(system.x.size());
  system.matrix.multiply(system.x, y);
  EXPECT_THAT(y, near(system.product, 1e-3));
}

TEST_P(ParallelAlgebra, GmresFindsTheVector) {
  const System system(world(), distorted_box(shape(), 4));
  BlockIlu factors(system.sparsity, system.size);
  factors.factor(system.matrix);
  KrylovSolver gmres(
      world(), count(system.x), {}, [&](auto in, auto out) { system.matrix.multiply(in, out); },
      [&](auto in, auto out) {
        std::ranges::copy(in, out.begin());
        factors.solve(out);
      });
  std::vector<double> found(system.x.size());
  const KrylovResult result = gmres.solve(system.product, found, 1e-9);
  EXPECT_LE(result.reduction, 1e-9);
  EXPECT_THAT(found, near(system.x, 1e-5));
}

TEST(IncompleteFactors, AreExactWhereThereIsNoFill) {
  for (const Shape shape : {Shape::quadrilateral, Shape::hexahedron}) {
    const System system(self(), make_box({.cells = {1, 1, 1}, .shape = shape}));
    BlockIlu factors(system.sparsity, system.size);
    factors.factor(system.matrix);
    std::vector<double> found = system.product;
    factors.solve(found);
    EXPECT_THAT(found, near(system.x, 1e-5));
  }
}

}  // namespace
}  // namespace rotini::test
