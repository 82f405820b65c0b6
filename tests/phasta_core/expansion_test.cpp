#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <numeric>
#include <random>

#include "phasta_core/algebra/dense.hpp"
#include "phasta_core/basis/cell_map.hpp"
#include "phasta_core/basis/gauss_grid.hpp"
#include "tests/support/helpers.hpp"

namespace rotini::test {
namespace {

/// A random point of the reference cell.
Vec3 point_in(Shape shape, std::mt19937& generator) {
  std::uniform_real_distribution eta(-1.0, 1.0);
  return uncollapse(shape, {eta(generator), eta(generator), eta(generator)});
}

/// A pseudo-random polynomial with every term up to `degree`.
double polynomial(const Vec3& x, int degree) {
  double sum = 0;
  for (int i = 0; i <= degree; ++i) {
    for (int j = 0; i + j <= degree; ++j) {
      for (int k = 0; i + j + k <= degree; ++k) {
        sum += std::sin(1 + i + (7 * j) + (31 * k)) * std::pow(x[0], i) * std::pow(x[1], j) *
               std::pow(x[2], k);
      }
    }
  }
  return sum;
}

std::vector<double> mass_matrix(const Expansion& expansion, int order) {
  std::vector<double> mass(flat(expansion.size(), expansion.size()));
  for (const auto& [point, weight] : collapsed_rule(expansion.shape(), order + 1)) {
    const std::vector<double> values = expansion.at(point).values;
    for (int k = 0; k < count(mass); ++k)
      mass[k] += weight * values[k / expansion.size()] * values[k % expansion.size()];
  }
  return mass;
}

TEST(Polynomials, JacobiPolynomialsHaveTheirClosedForms) {
  const double x = 0.3;
  EXPECT_NEAR(jacobi(3, 0, 0, x), (5 * x * x * x - 3 * x) / 2, 1e-15);
  EXPECT_NEAR(jacobi(2, 1, 1, x), 0.75 * (5 * x * x - 1), 1e-15);
  EXPECT_NEAR(jacobi(2, 1, 0, x), (5 * x * x + 2 * x - 1) / 2, 1e-15);
  EXPECT_NEAR(jacobi(5, 3, 1, 1), 56, 1e-12);  // (n + α choose n)
  EXPECT_NEAR(jacobi(5, 3, 1, -1), -6, 1e-12);
}

TEST(Polynomials, RadauAndLobattoRulesHaveTheirEndsAndDegrees) {
  const auto error = [](const Quadrature& rule, int alpha, int degree) {
    double sum = 0;
    for (const auto& [point, weight] : rule) sum += weight * std::pow((1 - point[0]) / 2, degree);
    return std::abs(sum - (std::ldexp(2.0, alpha) / (degree + alpha + 1)));
  };
  for (int points = 2; points <= 10; ++points) {
    for (int alpha = 0; alpha <= 2; ++alpha) {
      EXPECT_EQ(gauss_radau(points, alpha).front().point[0], -1);
      for (int degree = 0; degree <= 2 * points - 2; ++degree)
        EXPECT_LT(error(gauss_radau(points, alpha), alpha, degree), 1e-13);
    }
    for (int degree = 0; degree <= 2 * points - 3; ++degree)
      EXPECT_LT(error(gauss_lobatto(points), 0, degree), 1e-13);
  }
  EXPECT_THAT(lobatto_points(4),
              testing::Pointwise(testing::DoubleNear(1e-15),
                                 {-1.0, -std::sqrt(3.0 / 7), 0.0, std::sqrt(3.0 / 7), 1.0}));
}

RC_GTEST_PROP(Polynomials, TheOrthogonalMassMatrixIsDiagonal, ()) {
  const Shape shape = *rc::gen::elementOf(all_shapes);
  std::array orders{*rc::gen::inRange(1, 5), *rc::gen::inRange(1, 5), *rc::gen::inRange(1, 6)};
  if (!has_nodal_expansion(shape)) std::ranges::sort(orders);
  const Expansion expansion(shape, Family::orthogonal, orders);
  const std::vector<double> mass = mass_matrix(expansion, std::ranges::max(orders));
  for (int k = 0; k < count(mass); ++k) {
    const bool is_diagonal = k % (expansion.size() + 1) == 0;
    RC_ASSERT((is_diagonal ? mass[k] > 1e-4 : std::abs(mass[k]) < 1e-13));
  }
}

RC_GTEST_PROP(Polynomials, TheModalBasisSpansThoseOfItsOrderOnADistortedCell, ()) {
  const Shape shape = *rc::gen::elementOf(all_shapes);
  const ReferenceElement& element = reference_element(shape, *rc::gen::inRange(1, 9));
  std::mt19937 generator(*rc::gen::arbitrary<unsigned>());
  CellPoints corners;
  for (int a = 0; a < vertex_count(shape); ++a) {
    corners[a] = 0.6 * reference_cell(shape).vertices[a] + 0.1 * point_in(shape, generator);
  }
  const auto exact = [&](const Vec3& point) {
    return polynomial(map_point(shape, corners, point).position, element.order());
  };
  std::vector<double> values;
  for (const Vec3& node : element.nodes()) values.push_back(exact(node));
  const std::vector<double> coefficients = element.to_coefficients() * values;
  const Vec3 point = point_in(shape, generator);
  const std::vector<double> modes = element.modes().at(point).values;
  RC_ASSERT(std::abs(std::inner_product(modes.begin(), modes.end(), coefficients.begin(), 0.0) -
                     exact(point)) < 1e-11);
}

TEST(Polynomials, TheTetrahedronsNormsAreThePublishedOnes) {
  // On the cell of volume 4/3, which is 8 times ours.
  const Expansion expansion(Shape::tetrahedron, Family::orthogonal, 8);
  const std::vector<double> mass = mass_matrix(expansion, 8);
  for (int a = 0; a < expansion.size(); ++a) {
    const auto [p, q, r] = expansion.modes()[a].index;
    EXPECT_NEAR(8 * mass[flat(a, expansion.size(), a)],
                8.0 / ((2 * p + 1) * (2 * p + 2 * q + 2) * (2 * (p + q + r) + 3)), 1e-13);
  }
}

using Expansions = ShapeTest;
FOR_ALL_SHAPES(Expansions);

TEST_P(Expansions, HaveTheirKnownSizes) {
  // At order 4, and at orders 2, 3 and 4 along the three directions.
  const std::array<std::array<int, 2>, 6> sizes{
      {{15, 9}, {25, 12}, {35, 28}, {125, 60}, {75, 45}, {55, 38}}};
  const auto [uniform, mixed] = sizes[static_cast<int>(shape())];
  EXPECT_EQ(Expansion(shape(), Family::modal, 4).size(), uniform);
  const Expansion expansion(shape(), Family::modal, {2, 3, 4});
  EXPECT_EQ(expansion.size(), mixed);
  std::vector<double> mass = mass_matrix(expansion, 4);
  std::vector<double> ones(mixed, 1);
  EXPECT_TRUE(solve_positive_definite(mass, ones));
}

TEST_P(Expansions, AreHierarchicAndBeginWithOrderOne) {
  const Vec3 point = uncollapse(shape(), {0.1, -0.4, 0.3});
  const Expansion high(shape(), Family::modal, 6);
  const std::vector<double> values = high.at(point).values;
  for (int a = 0; a < vertex_count(shape()); ++a)
    EXPECT_NEAR(values[a], vertex_modes(shape(), point).value[a], 1e-15);
  std::vector<double> up_to_three;
  for (int a = 0; a < high.size(); ++a) {
    if (high.modes()[a].order <= 3) up_to_three.push_back(values[a]);
  }
  EXPECT_EQ(Expansion(shape(), Family::modal, 3).at(point).values, up_to_three);
}

TEST_P(Expansions, ModesVanishOnTheSidesThatLackTheirEntity) {
  const ReferenceElement& element = reference_element(shape(), 5);
  for (int side = 0; side < count(reference_cell(shape()).sides); ++side) {
    const std::vector<int> own = element.nodes_within(reference_cell(shape()).sides[side]);
    const std::vector<double> values =
        element.modes().at(collapsed_side_rule(shape(), side, 5)[0].point).values;
    for (int a = 0; a < element.size(); ++a)
      EXPECT_EQ(std::abs(values[a]) > 1e-13, std::ranges::count(own, a) > 0) << a;
  }
}

TEST_P(Expansions, GradientsAreRightAtTheCollapsedVerticesToo) {
  const ReferenceElement& element = reference_element(shape(), 4);
  std::vector<double> values;
  for (const Vec3& node : element.nodes()) values.push_back(polynomial(node, 4));
  for (const Vec3& node : element.nodes()) {
    Vec3 gradient;
    for (int a = 0; const Vec3& each : element.lagrange_at(node).gradients)
      gradient += values[a++] * each;
    for (int k = 0; k < dimension(); ++k) {
      const Vec3 step = 1e-5 * Mat3::identity()[k];
      EXPECT_NEAR(gradient[k], (polynomial(node + step, 4) - polynomial(node - step, 4)) / 2e-5,
                  1e-8);
    }
  }
}

TEST_P(Expansions, LagrangeFunctionsAreOneAtTheirOwnNodeAlone) {
  const ReferenceElement& element = reference_element(shape(), 5);
  for (int a = 0; a < element.size(); ++a) {
    const std::vector<double> values = element.lagrange_at(element.nodes()[a]).values;
    for (int b = 0; b < element.size(); ++b) EXPECT_NEAR(values[b], a == b ? 1 : 0, 1e-12);
  }
}

TEST_P(Expansions, TheLatticesCellsFillTheCell) {
  const std::array<double, 6> volumes{0.5, 4, 1.0 / 6, 8, 1, 8.0 / 3};
  for (int k = 0; k < 8 * 3; ++k) {
    const ReferenceElement& element = reference_element(shape(), 1 + (k / 3));
    double volume = 0;
    for (const auto& [its_shape, nodes] : element.lattice_cells(k % 3)) {
      CellPoints corners;
      std::ranges::transform(nodes, corners.begin(),
                             [&](int node) { return element.nodes()[node]; });
      for (const auto& [point, weight] : symmetric_rule(its_shape)) {
        const double part = weight * determinant(map_point(its_shape, corners, point).jacobian);
        ASSERT_GT(part, 0);
        volume += part;
      }
    }
    EXPECT_NEAR(volume, volumes[static_cast<int>(shape())], 1e-12);
  }
}

TEST_P(Expansions, SumFactorizationGivesThePlainSums) {
  using Real = simd::Full<double>;
  const GaussGrid grid(shape(), 6);
  const Expansion expansion(shape(), Family::modal, {3, 4, 5});
  GridBasis<double> basis(grid, expansion);
  std::vector<Real> coefficients(expansion.size());
  for (int a = 0; a < expansion.size(); ++a) coefficients[a][1] = std::sin(a);
  std::vector<Real> values(grid.size());
  std::vector<Real> slopes(grid.size());
  std::vector<Real> sums(expansion.size());
  basis.interpolate(coefficients.data(), values.data(), 1);
  GridDerivatives<double>(grid).differentiate(1, values.data(), slopes.data(), 1);
  basis.integrate(values.data(), sums.data(), 1);

  std::vector<double> plain_sums(expansion.size());
  for (int q = 0; q < grid.size(); ++q) {
    const Expansion::Samples modes = expansion.at(grid.points[q].position);
    double value = 0;
    Vec3 gradient;
    for (int a = 0; a < expansion.size(); ++a) {
      value += std::sin(a) * modes.values[a];
      gradient += std::sin(a) * modes.gradients[a];
      plain_sums[a] += modes.values[a] * values[q][1];
    }
    EXPECT_NEAR(values[q][1], value, 1e-13);
    EXPECT_NEAR(slopes[q][1], dot(gradient, transposed(grid.points[q].tangents)[1]), 1e-12);
  }
  for (int a = 0; a < expansion.size(); ++a) EXPECT_NEAR(sums[a][1], plain_sums[a], 1e-12);
}

}  // namespace

}  // namespace rotini::test
