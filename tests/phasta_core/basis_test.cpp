#include "phasta_core/basis/cell_map.hpp"
#include "tests/support/helpers.hpp"

namespace rotini::test {
namespace {

double factorial(int n) { return std::tgamma(n + 1); }

/// ∫ ξ^n over [−1, 1].
double line_integral(int n) { return n % 2 == 0 ? 2.0 / (n + 1) : 0; }

/// ∫ ξ^i η^j ζ^k over the reference cell, in closed form.
double monomial_integral(Shape shape, int i, int j, int k) {
  const double triangle = factorial(i) * factorial(j) / factorial(i + j + 2);
  switch (shape) {
    case Shape::triangle:
      return triangle;
    case Shape::quadrilateral:
      return line_integral(i) * line_integral(j);
    case Shape::tetrahedron:
      return factorial(i) * factorial(j) * factorial(k) / factorial(i + j + k + 3);
    case Shape::hexahedron:
      return line_integral(i) * line_integral(j) * line_integral(k);
    case Shape::prism:
      return triangle * line_integral(k);
    case Shape::pyramid:
      break;
  }
  double along = 0;  // ∫ s^(i+j+2) (1 − 2s)^k 2 ds, with s the half width
  for (int m = 0; m <= k; ++m) {
    along += 2 * factorial(k) / factorial(m) / factorial(k - m) * std::pow(-2, m) / (i + j + m + 3);
  }
  return line_integral(i) * line_integral(j) * along;
}

void expect_exact(Shape shape, const Quadrature& rule, int degree) {
  for (int i = 0; i <= degree; ++i) {
    for (int j = 0; i + j <= degree; ++j) {
      for (int k = 0; i + j + k <= degree && (k == 0 || dimension_of(shape) == 3); ++k) {
        double sum = 0;
        for (const auto& [x, weight] : rule) {
          sum += weight * std::pow(x[0], i) * std::pow(x[1], j) * std::pow(x[2], k);
        }
        EXPECT_NEAR(sum, monomial_integral(shape, i, j, k), 1e-13) << i << j << k;
      }
    }
  }
}

using Basis = ShapeTest;
FOR_ALL_SHAPES(Basis);

TEST_P(Basis, RulesIntegrateMonomials) {
  if (is_simplex(shape())) expect_exact(shape(), sextic_rule(shape()), 6);
  for (int points = 1; points <= 4; ++points) {
    expect_exact(shape(), collapsed_rule(shape(), points), (2 * points) - 1);
  }
  expect_exact(shape(), symmetric_rule(shape()), 2);
  EXPECT_EQ(count(symmetric_rule(shape())), symmetric_rule_size(shape()));
}

TEST_P(Basis, SideRulesObeyTheDivergenceTheorem) {
  const ReferenceCell& reference = reference_cell(shape());
  double flux = 0;  // of (x², y, 0)
  for (int side = 0; side < count(reference.sides); ++side) {
    for (const auto& [x, weight] : symmetric_side_rule(shape(), side)) {
      flux += weight * dot({x[0] * x[0], x[1], 0}, reference.normal(side));
    }
  }
  EXPECT_NEAR(flux, (2 * monomial_integral(shape(), 1, 0, 0)) + monomial_integral(shape(), 0, 0, 0),
              1e-13);
}

TEST_P(Basis, EachModeIsOneAtItsOwnVertexOnly) {
  for (int a = 0; a < vertex_count(shape()); ++a) {
    const VertexModes modes = vertex_modes(shape(), reference_cell(shape()).vertices[a]);
    for (int b = 0; b < vertex_count(shape()); ++b) EXPECT_NEAR(modes.value[b], a == b, 1e-13);
  }
}

TEST_P(Basis, GradientsMatchDifferences) {
  for (const auto& [point, weight] : symmetric_rule(shape())) {
    for (int k = 0; k < dimension(); ++k) {
      const Vec3 step = 1e-6 * Mat3::identity()[k];
      const VertexModes ahead = vertex_modes(shape(), point + step);
      const VertexModes behind = vertex_modes(shape(), point - step);
      for (int a = 0; a < vertex_count(shape()); ++a) {
        EXPECT_NEAR(vertex_modes(shape(), point).gradient[a][k],
                    (ahead.value[a] - behind.value[a]) / 2e-6, 1e-8);
      }
    }
  }
}

TEST_P(Basis, UnmappingUndoesMapping) {
  const Mesh mesh = bent(distorted_box(shape(), 2), 3,
                         [](const Vec3& x) { return x + Vec3{0.3 * x[1] * x[1] * x[1], 0, 0}; });
  for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell) {
    for (const auto& [point, weight] : symmetric_rule(shape())) {
      const CellMap map(mesh, cell);
      const auto found = map.inverse(map(point).position);
      EXPECT_LT(norm(found.value_or(Vec3{9, 9, 9}) - point), 1e-12);
    }
  }
}

}  // namespace
}  // namespace rotini::test
