#include <gtest/gtest.h>

#include <algorithm>
#include <numbers>

#include "element_kernels/himod/section_form.hpp"

namespace rotini {
namespace {

using std::numbers::pi;
constexpr double held = Crossing::held;

TEST(EducatedBasis, RobinRootsMatchThoseOfThirtyDigitArithmetic) {
  struct Row {
    double diffusivity;
    double robin;
    double width;
    std::array<double, 5> roots;
  };
  // In the last, the first root is on a pole of the tangent.
  const std::array<Row, 4> rows{{
      {1, 1, 1, {1.306542374189, 3.673194406304, 6.584620042564, 9.631684635692, 12.72324078413}},
      {1, 3, 1, {1.976481464818, 4.349252057378, 7.084332755120, 10.00729050573, 13.01931805744}},
      {0.5,
       10,
       2,
       {1.496128951636, 2.993042922707, 4.491480045764, 5.992091334973, 7.495412092618}},
      {1,
       pi / 2,
       1,
       {1.570796326795, 3.906262360302, 6.741053695597, 9.744427075860, 12.81039035638}},
  }};
  for (const auto& [diffusivity, robin, width, roots] : rows) {
    const double biot = robin * width / diffusivity;
    const EducatedBasis basis({{{biot, biot}, width}}, count(roots));
    for (int n = 0; n < count(roots); ++n)
      EXPECT_NEAR(std::sqrt(basis.eigenvalues[n]), roots[n], 1e-11);
  }
}

TEST(EducatedBasis, HasTheLimitsOfHeldAndInsulatedWalls) {
  for (int n = 0; n < 40; ++n) {
    EXPECT_NEAR((Crossing{{held, held}}.wavenumber(n)), (n + 1) * pi, 1e-13);
    EXPECT_NEAR((Crossing{{0, held}}.wavenumber(n)), (n + 0.5) * pi, 1e-13);
    EXPECT_NEAR((Crossing{{1e15, 1e-30}}.wavenumber(n)), (n + 0.5) * pi, 1e-12);
    EXPECT_EQ((Crossing{{0, 0}}.wavenumber(n)), n * pi);
  }
  EXPECT_NEAR((Crossing{{1e-20, 0}}.wavenumber(0)), 1e-10, 1e-22);
}

TEST(EducatedBasis, KeepsRepeatedEigenvaluesInOrder) {
  const EducatedBasis basis({{{held, held}}, {{held, held}}}, 300);
  std::vector<int> sums;
  for (int k = 0; k < 30 * 30; ++k)
    sums.push_back((((k / 30) + 1) * ((k / 30) + 1)) + (((k % 30) + 1) * ((k % 30) + 1)));
  std::ranges::sort(sums);
  for (int k = 0; k < basis.size(); ++k)
    EXPECT_NEAR(basis.eigenvalues[k] / (pi * pi), sums[k], 1e-10);
}

TEST(EducatedBasis, FiveHundredModesAreOrthonormalAndMeetTheirWalls) {
  const std::vector<std::vector<Crossing>> sections{{{{pi / 2, pi / 2}}},
                                                    {{{held, 0}}},
                                                    {{{1, 3}}, {{held, 40}, 2.5}},
                                                    {{{0, 0}}, {{held, held}}},
                                                    {{{1e-9, 1e9}}, {{0, 1}, 0.02}}};
  for (const std::vector<Crossing>& crossings : sections) {
    const SectionSpace space(EducatedBasis(crossings, 500), false);
    const SectionGrid grid = SectionGrid::for_integrals(space);
    SmallMatrix products = grid.matrix(grid.weights(), Across::value, Across::value);
    products.add(-1, SmallMatrix::diagonal(std::vector(500, 1.0)));
    EXPECT_LT(std::ranges::max(products.values()), 1e-12);
    EXPECT_GT(std::ranges::min(products.values()), -1e-12);
    for (int wall = 0; wall < space.walls(); ++wall) {
      const Crossing& crossing = crossings[wall / 2];
      for (const double k : space.basis.wavenumbers[wall / 2])
        EXPECT_NEAR(crossing.condition(wall % 2, crossing.mode(k, wall % 2)) / (1 + k), 0, 1e-11);
    }
  }
}

TEST(EducatedBasis, DiffusionWithItsWallTermIsDiagonal) {
  const double diffusivity = 0.5;
  const double robin = 3;
  const SectionSpace space(EducatedBasis({{{12, 12}, 2}, {{held, 6}, 1}}, 60), false);
  SectionData data{.shape = {.width = {2, 1}}, .diffusivity = {{&diffusivity, 1}}};
  data.robin[0] = data.robin[1] = data.robin[3] = {{&robin, 1}};
  const SectionGrid grid = SectionGrid::for_integrals(space);
  const SmallMatrix matrix = SectionForm(grid, data).matrices().of_value.source;
  EXPECT_TRUE(matrix.is_diagonal());
  for (int k = 0; k < space.modes(); ++k)
    EXPECT_NEAR(matrix.on_diagonal(k) / 2, diffusivity * space.basis.eigenvalues[k], 1e-10);
}

}  // namespace
}  // namespace rotini
