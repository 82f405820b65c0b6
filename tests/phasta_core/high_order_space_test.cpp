#include <map>
#include <random>

#include "phasta_core/mesh/builder.hpp"
#include "phasta_core/mesh/refine.hpp"
#include "phasta_core/space/derived_fields.hpp"
#include "phasta_core/space/error_norm.hpp"
#include "phasta_core/space/probe.hpp"
#include "phasta_core/space/transfer.hpp"
#include "phasta_core/space/vertex_level.hpp"
#include "tests/support/helpers.hpp"

namespace rotini::test {
namespace {

/// A cell of each solid shape, with one of each shape that fits on its first triangle and on its
/// first quadrilateral. They overlap, which the numbering does not see.
Mesh every_pair_of_shapes() {
  MeshDescription mesh{.dimension = 3, .origin_of_cell = [](LocalIndex) { return Origin{"test"}; }};
  const auto add_point = [&](const Vec3& point) {
    mesh.points.push_back(point);
    return count(mesh.points) - 1;
  };
  for (const Shape first : std::span(all_shapes).subspan(2)) {
    const ReferenceCell& reference = reference_cell(first);
    for (int side = 0; side < count(reference.sides); ++side) {
      const int size = count(reference.sides[side]);
      for (const bool is_cone : {false, true}) {
        Cell base{first};
        std::ranges::transform(reference.vertices, base.vertices.begin(), add_point);
        Cell other{size == 3 ? (is_cone ? Shape::tetrahedron : Shape::prism)
                             : (is_cone ? Shape::pyramid : Shape::hexahedron)};
        for (int a = 0; a < size; ++a) other.vertices[a] = base.vertices[reference.sides[side][a]];
        for (int a = size; a < vertex_count(other.shape); ++a) {
          other.vertices[a] =
              add_point(mesh.points[other.vertices[a - size]] + reference.normal(side));
        }
        mesh.cells.insert(mesh.cells.end(), {base, other});
      }
    }
  }
  return build_mesh(std::move(mesh));
}

struct FaceSample {
  std::array<GlobalIndex, 4> vertices{};
  double value = 0;
};

/// What each cell's own modes give at one point of each of its sides, for random shared
/// coefficients.
std::vector<FaceSample> face_samples(const Mesh& mesh, int order) {
  using Real = simd::Full<double>;
  const Space space(world(), Lattice(world(), mesh, order));
  const HighOrderSpace cells(space, {}, Family::modal);
  std::vector<double> coefficients = space.zeros(1);
  std::mt19937 generator(world().rank());
  for (double& each : coefficients) each = std::uniform_real_distribution(-1.0, 1.0)(generator);
  space.update_ghosts(coefficients, 1, Quantity::scalar);

  std::vector<FaceSample> samples;
  for (const HighOrderBlock& block : cells.blocks()) {
    std::vector<Real> local(block.nshl);
    for (int element = 0; element < block.npro; ++element) {
      const int lane = element % simd::lanes<Real>;
      if (lane == 0) gather_modes(block, element, coefficients.data(), 1, local.data());
      const auto id_of = [&](int a) {
        return mesh.vertex_ids[mesh.cells[block.cells[element]].vertices[a]];
      };
      for (std::vector<int> corners : reference_cell(block.shape).sides) {
        std::ranges::sort(corners, {}, id_of);
        FaceSample& sample = samples.emplace_back();
        Vec3 point;
        double total = 0;
        for (int i = 0; i < count(corners); ++i) {
          sample.vertices[i] = 1 + id_of(corners[i]);
          point += std::pow(1.7, i) * reference_cell(block.shape).vertices[corners[i]];
          total += std::pow(1.7, i);
        }
        for (int a = 0; const double mode : block.element->modes().at(point / total).values)
          sample.value += mode * local[a++][lane];
      }
    }
  }
  return samples;
}

void expect_continuity(const Mesh& whole) {
  for (unsigned seed = 1; seed <= 7; ++seed) {
    const Mesh mesh =
        part_of(world(), with_shuffled_numbers(with_shuffled_vertices(whole, seed), seed));
    std::vector<FaceSample> samples =
        joined(world().gather(face_samples(mesh, static_cast<int>(seed) + 1)));
    std::ranges::sort(samples, {}, &FaceSample::vertices);
    int pairs = 0;
    for (int i = 1; i < count(samples); ++i) {
      if (samples[i].vertices != samples[i - 1].vertices) continue;
      EXPECT_NEAR(samples[i].value, samples[i - 1].value, 1e-9) << "at order " << seed + 1;
      ++pairs;
    }
    EXPECT_EQ(2 * pairs, world().is_root() ? count(samples) - count(whole.boundary) : 0);
  }
}

TEST(ParallelMixedSpace, FieldsAreContinuousBetweenAnyTwoShapes) {
  expect_continuity(every_pair_of_shapes());
}

/// x² y − z³ + x at the nodes, with the space that holds it.
struct CubicField {
  CubicField(const Mesh& whole, int order)
      : mesh(part_of(world(), whole)),
        space(world(), Lattice(world(), mesh, order)),
        cells(space, {}, Family::modal) {
    for (LocalIndex node = 0; node < space.nodes(); ++node)
      values.push_back(exact(space.position(node))[0]);
  }
  static Vec3 exact(const Vec3& x) {
    return {(x[0] * x[0] * x[1]) - (x[2] * x[2] * x[2]) + x[0], 0, 0};
  }
  [[nodiscard]] std::vector<double> by_vertex() const {
    std::vector<double> rows;
    for (const Vec3& point : space.mesh().points) rows.push_back(exact(point)[0]);
    return rows;
  }

  Mesh mesh;
  Space space;
  HighOrderSpace cells;
  std::vector<double> values;
};

using ParallelHighOrderSpace = ShapeTest;
FOR_ALL_SHAPES(ParallelHighOrderSpace);

TEST_P(ParallelHighOrderSpace, FieldsAreContinuousUnderAnyNumbering) {
  expect_continuity(unit_box(shape(), 2));
}

// Kernels take their largest values, such as the CFL number, over all lanes.
TEST_P(ParallelHighOrderSpace, SpareLanesRepeatTheLastElement) {
  using Real = simd::Full<double>;
  const CubicField field(with_shuffled_numbers(unit_box(shape(), 3), 2), 4);
  for (const HighOrderBlock& block : field.cells.blocks()) {
    const auto modes_of = [&](int element) {
      const int lane = element % simd::lanes<Real>;
      std::vector<Real> local(block.nshl);
      gather_modes(block, element - lane, field.values.data(), 1, local.data());
      std::vector<double> modes;
      for (const Real& each : local) modes.push_back(each[lane]);
      return modes;
    };
    EXPECT_EQ(modes_of(block.stride() - 1), modes_of(block.npro - 1));
  }
}

TEST_P(ParallelHighOrderSpace, NodesHaveTheSameNumbersOnAnyRanksAndInAnyOrderOfCorners) {
  const Mesh whole = distorted_box(shape(), 2);
  const Lattice serial(self(), whole, 5);
  const Mesh part = part_of(world(), with_shuffled_vertices(whole, 3));
  const Lattice parallel(world(), part, 5);
  std::vector<Vec3> points(serial.fine_mesh().points.size());
  for (int i = 0; i < count(points); ++i)
    points.at(serial.fine_mesh().vertex_ids[i]) = serial.fine_mesh().points[i];
  if (shape() != Shape::pyramid) {
    EXPECT_EQ(count(points), std::pow(11, dimension()));
  }
  for (int i = 0; const Vec3& point : parallel.fine_mesh().points) {
    EXPECT_LT(norm(point - points.at(parallel.fine_mesh().vertex_ids[i++])), 1e-13);
  }
}

TEST_P(ParallelHighOrderSpace, ALowerOrderLeavesTheHigherModesEmpty) {
  CubicField field(with_shuffled_vertices(unit_box(shape(), 2), 4), 5);
  const std::vector<double> given = field.values;
  field.cells.to_coefficients(field.values, 1, Quantity::scalar);
  const auto owned = std::span(field.values).first(field.space.owned_nodes());
  const GlobalIndex used = world().sum(
      GlobalIndex{std::ranges::count_if(owned, [](double c) { return std::abs(c) > 1e-11; })});
  EXPECT_LE(used, Space(world(), Lattice(world(), field.mesh, 3)).global_nodes());
  field.cells.to_values(field.values, 1, Quantity::scalar);
  EXPECT_THAT(field.values, testing::Pointwise(testing::DoubleNear(1e-13), given));
}

TEST_P(ParallelHighOrderSpace, ProbesErrorsAndTransfersSeeTheWholeField) {
  const CubicField field(distorted_box(shape(), 2), 3);
  const Vec3 point{0.31, 0.77, dimension() == 3 ? 0.58 : 0};
  EXPECT_NEAR(Probes(field.space, std::array{point})(std::array{FieldView{field.values}})[0],
              CubicField::exact(point)[0], 1e-12);
  EXPECT_LT(relative_error(field.space, {field.values}, CubicField::exact, Mean::keep), 1e-13);
  const std::vector<double> moved =
      transfer(world(), field.space.lattice(), field.by_vertex(), 1, {&point, 1}).values;
  EXPECT_NEAR(moved[0], CubicField::exact(point)[0], 1e-12);

  const Lattice higher(world(), field.mesh, 5);
  for (int i = 0;
       const double value : change_order(field.space.lattice(), field.by_vertex(), 1, higher)) {
    EXPECT_NEAR(value, CubicField::exact(higher.fine_mesh().points[i++])[0], 1e-13);
  }
}

TEST_P(ParallelHighOrderSpace, TheVertexLevelHoldsLinearFields) {
  const CubicField field(distorted_box(shape(), 2), 4);
  const VertexLevel level(field.space, {});
  std::vector<double> coarse;
  for (LocalIndex node = 0; node < level.space().nodes(); ++node)
    coarse.push_back(dot(level.space().position(node), {1, 2, 3}));
  std::vector<double> fine(field.space.owned_nodes());
  level.interpolate(coarse, fine);
  for (int node = 0; node < count(fine); ++node)
    EXPECT_NEAR(fine[node], dot(field.space.position(node), {1, 2, 3}), 1e-13);
}

TEST_P(ParallelHighOrderSpace, CurvedCellsKeepTheirVolumeAndAreaWhenRefined) {
  // The Jacobian is 1 + y², and x·n integrates to the dimension times the volume.
  const Mesh curved = bent(with_shuffled_vertices(unit_box(shape(), 2), 5), 3, [](const Vec3& x) {
    return Vec3{x[0] * (1 + x[1] * x[1]), x[1], x[2]};
  });
  for (const Mesh& whole : {curved, refine(curved)}) {
    const CubicField field(whole, 4);
    EXPECT_NEAR(world().sum(volume_of(field.mesh)), 4.0 / 3, 1e-12);
    const std::vector<double> integrals = field.cells.node_integrals(field.cells.blocks());
    EXPECT_NEAR(
        world().sum(std::reduce(integrals.begin(), integrals.begin() + field.space.owned_nodes())),
        4.0 / 3, 1e-12);
    double flux = 0;
    for (const FaceShare& share : field.cells.face_integrals())
      flux += dot(share.normal, field.space.position(share.node));
    EXPECT_NEAR(world().sum(flux), dimension() * 4.0 / 3, 1e-12);
  }
}

TEST_P(ParallelHighOrderSpace, ATangledCurvedCellIsNamed) {
  const Mesh folded = bent(unit_box(shape(), 1), 2,
                           [](const Vec3& x) { return x + Vec3{3 * x[0] * (1 - x[0]), 0, 0}; });
  EXPECT_THAT(message_of([&] { CubicField(folded, 2); }),
              AllOf(HasSubstr("tangled"), HasSubstr(reference_cell(shape()).name)));
}

TEST_P(ParallelHighOrderSpace, ResolvedDigitsFallAtAKink) {
  CubicField field(unit_box(shape(), 3), 4);
  for (LocalIndex node = 0; node < field.space.nodes(); ++node)
    field.values[node] += std::abs(field.space.position(node)[0] - 0.5);
  const std::vector<double> digits = resolved_digits(field.cells, {field.values}, 1);
  for (LocalIndex node = 0; node < field.space.nodes(); ++node) {
    const double distance = std::abs(field.space.position(node)[0] - 0.5);
    EXPECT_TRUE(distance > 1e-9 || digits[node] < 4.5) << digits[node];
    EXPECT_TRUE(distance < 0.17 || digits[node] > 13) << digits[node];
  }
}

TEST(ResolvedDigits, AreThoseOfTheHighestLegendreMode) {
  const Mesh mesh = unit_box(Shape::quadrilateral, 1);
  const Space space(self(), Lattice(self(), mesh, 2));
  std::vector<double> values;
  for (LocalIndex node = 0; node < space.nodes(); ++node)
    values.push_back(std::pow(space.position(node)[0], 2));
  // x² is P₂(2x − 1)/6 and lower terms, and P₂² has the mean 1/5.
  EXPECT_NEAR(resolved_digits(HighOrderSpace(space, {}, Family::nodal), {values}, 10)[0],
              std::log10(60 * std::sqrt(5)), 1e-12);
}

}  // namespace

}  // namespace rotini::test
