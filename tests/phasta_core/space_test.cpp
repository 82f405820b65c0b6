#include <algorithm>
#include <numeric>

#include "phasta_core/space/boundary_geometry.hpp"
#include "phasta_core/space/error_norm.hpp"
#include "phasta_core/space/gather_scatter.hpp"
#include "phasta_core/space/probe.hpp"
#include "phasta_core/space/transfer.hpp"
#include "tests/support/helpers.hpp"

namespace rotini::test {
namespace {

template <int Lanes, int Width>
void check_transposition() {
  using Real = simd::Pack<double, Lanes>;
  const std::array<LocalIndex, 8> rows{4, 0, 4, 2, 6, 1, 4, 3};
  std::vector<double> table(flat(7, Width));
  std::iota(table.begin(), table.end(), 1);
  std::array<Real, Width> packs{};
  gather(table.data(), rows.data(), packs);

  const int active = std::max(1, Lanes - 1);
  std::vector<double> expected = table;
  for (int lane = 0; lane < Lanes; ++lane) {
    for (int c = 0; c < Width; ++c) {
      const double value = table[flat(rows[lane], Width, c)];
      EXPECT_EQ(simd::lane(packs[c], lane), value);
      if (lane < active) expected[flat(rows[lane], Width, c)] += value;
    }
  }
  scatter_add(packs, table.data(), rows.data(), active);
  EXPECT_EQ(table, expected);
}

template <int... Widths>
void check_all_lanes() {
  (check_transposition<1, Widths>(), ...);
  (check_transposition<2, Widths>(), ...);
  (check_transposition<4, Widths>(), ...);
  (check_transposition<8, Widths>(), ...);
}

TEST(GatherScatter, WorksForEveryRegisterWidth) { check_all_lanes<1, 3, 4, 6, 9, 16>(); }

TEST(ParallelErrors, OneRanksErrorReachesAll) {
  const auto fail_on_last = [] {
    if (world().rank() == world().size() - 1) throw Error(Failure::cannot_write, "disk");
  };
  EXPECT_EQ(message_of([&] { world().agree(fail_on_last); }, Failure::cannot_write), "disk");
}

using ParallelSpace = ShapeTest;
FOR_ALL_SHAPES(ParallelSpace);

TEST_P(ParallelSpace, EachVertexIsOwnedOnce) {
  const Mesh whole = distorted_box(shape(), 4);
  const Mesh mesh = part_of(world(), whole);
  const Space space(world(), mesh);
  EXPECT_EQ(space.global_nodes(), count(whole.points));

  std::vector<double> x(space.coordinates().begin(), space.coordinates().end());
  std::fill(x.begin() + static_cast<std::ptrdiff_t>(flat(space.owned_nodes(), dimension())),
            x.end(), -1);
  space.update_ghosts(x, dimension(), Quantity::vector);
  EXPECT_THAT(x, testing::ElementsAreArray(space.coordinates()));
}

TEST_P(ParallelSpace, FaceSharesObeyTheDivergenceTheorem) {
  const Mesh mesh = part_of(world(), mapped(distorted_box(shape(), 3), [](const Vec3& x) {
                              return Vec3{(2 * x[0]) + x[1], x[1], 3 * x[2]};
                            }));
  const Space space(world(), mesh);
  double flux = 0;
  for (const FaceShare& share : face_shares(space))
    flux += dot(share.normal, space.position(share.node));
  EXPECT_NEAR(world().sum(flux), dimension() == 2 ? 2 * 2 : 3 * 6, 1e-12);
}

TEST_P(ParallelSpace, ProbesAndErrorNormsSeeALinearField) {
  const Mesh mesh = part_of(world(), distorted_box(shape(), 3));
  const Space space(world(), mesh);
  const FieldView x{space.coordinates(), dimension(), 0, 1};
  const double z = dimension() == 3 ? 0.5 : 0;
  for (const Vec3& point : {Vec3{0.3, 0.7, z}, Vec3{1, 1, 2 * z}, Vec3{0.5, 0.5, z}}) {
    EXPECT_NEAR(Probes(space, std::array{point})(std::array{x})[0], point[0], 1e-12);
  }
  EXPECT_THAT(message_of([&] {
                Probes(space, std::vector<ProbeSettings>{{"far", {1.1, 0.5, z}, {"here"}}});
              }),
              AllOf(HasSubstr("'far'"), HasSubstr("outside")));

  // ∫ (x − x²)² = 1/30 and ∫ x⁴ = 1/5; about their means, 1/180 and 4/45.
  const auto square = [](const Vec3& p) { return Vec3{p[0] * p[0], 0, 0}; };
  EXPECT_NEAR(relative_error(space, x, square, Mean::keep), std::sqrt(1.0 / 6), 1e-6);
  EXPECT_NEAR(relative_error(space, x, square, Mean::remove), 0.25, 1e-6);
}

TEST_P(ParallelSpace, TransferKeepsALinearFieldAndHoldsItOutside) {
  const Mesh source = part_of(world(), distorted_box(shape(), 4));
  std::vector<double> values;
  for (const Vec3& x : source.points) values.insert(values.end(), {dot(x, {1, 2, 3}), 7});
  std::vector<Vec3> points = part_of(world(), distorted_box(shape(), 3, 9)).points;
  points.emplace_back(1.5, 0.5, dimension() == 3 ? 0.5 : 0);

  const Transferred found = transfer(world(), Lattice(source), values, 2, points);
  EXPECT_EQ(found.outside, 1);
  for (int i = 0; i + 1 < count(points); ++i) {
    EXPECT_NEAR(found.values[flat(i, 2)], dot(points[i], {1, 2, 3}), 1e-12);
  }
  // Within a cell of the nearest point of the box.
  EXPECT_NEAR(found.values.end()[-2], dot(points.back() - Vec3{0.5, 0, 0}, {1, 2, 3}), 0.25 * 5);
  EXPECT_NEAR(found.values.back(), 7, 1e-12);
}

}  // namespace
}  // namespace rotini::test
