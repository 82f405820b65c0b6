#include <algorithm>
#include <set>

#include "phasta_core/basis/cell_map.hpp"
#include "phasta_core/mesh/box.hpp"
#include "phasta_core/mesh/builder.hpp"
#include "phasta_core/mesh/partition.hpp"
#include "phasta_core/mesh/refine.hpp"
#include "tests/support/helpers.hpp"

namespace rotini::test {
namespace {

/// Every face has one cell and is listed as boundary, or two that face each other.
void expect_conforming(const Mesh& mesh) {
  std::set<FaceKey> listed;
  for (const BoundaryFace& face : mesh.boundary) listed.insert(face_key(vertices_of(mesh, face)));
  EXPECT_EQ(listed.size(), mesh.boundary.size());
  for_each_face(mesh, [&](const FaceKey& key, std::span<const FaceSide> sides) {
    ASSERT_EQ(sides.size(), listed.contains(key) ? 1U : 2U);
    EXPECT_TRUE(sides.size() == 1 || sides[0].forward != sides[1].forward);
  });
}

void expect_box_boundaries(const Mesh& mesh, const Vec3& min, const Vec3& max) {
  for (const BoundaryFace& face : mesh.boundary) {
    ASSERT_EQ(mesh.patches[face.patch].groups.size(), 1U);
    const std::string name = mesh.groups[mesh.patches[face.patch].groups[0]].name;
    const int axis = name[0] - 'x';
    EXPECT_DOUBLE_EQ(centre_of(mesh, face)[axis], name.ends_with("min") ? min[axis] : max[axis]);
  }
}

Mesh rebuilt(const Mesh& mesh) {
  return build_mesh(
      {.dimension = mesh.dimension,
       .points = mesh.points,
       .cells = mesh.cells,
       .origin_of_cell = [](LocalIndex cell) { return Origin{std::to_string(cell)}; }});
}

using Meshes = ShapeTest;
FOR_ALL_SHAPES(Meshes);

TEST_P(Meshes, BoxFillsItsExtent) {
  const BoxSettings box{{-1, 0, 2}, {1, 3, 2.5}, {3, 2, 4}, shape()};
  const Mesh mesh = make_box(box);
  EXPECT_NEAR(volume_of(mesh), dimension() == 2 ? 6 : 3, 1e-12);
  EXPECT_EQ(count(mesh.cells), cell_count(box));
  EXPECT_EQ(count(boundary_labels(mesh)), 2 * dimension());
  expect_conforming(mesh);
  expect_box_boundaries(mesh, box.min, box.max);
}

TEST_P(Meshes, RefinementKeepsVolumeAndBoundaries) {
  const Mesh coarse = with_shuffled_vertices(distorted_box(shape(), 2), 3);
  const Mesh fine = refine(refine(coarse));
  const int children = shape() == Shape::pyramid ? (6 * 10) + (4 * 8) : 1 << (2 * dimension());
  EXPECT_EQ(fine.cells.size(), children * coarse.cells.size());
  EXPECT_EQ(fine.boundary.size(), coarse.boundary.size() << (2 * dimension() - 2));
  EXPECT_NEAR(volume_of(fine), 1, 1e-12);
  expect_conforming(fine);
  expect_box_boundaries(fine, {0, 0, 0}, {1, 1, 1});
}

TEST_P(Meshes, EitherOrientationGivesPositiveCells) {
  const Mesh mesh = with_shuffled_vertices(distorted_box(shape(), 3), 5);
  EXPECT_NEAR(volume_of(mesh), 1, 1e-12);
  expect_conforming(mesh);
}

TEST_P(Meshes, AVertexPushedThroughItsNeighboursIsTangled) {
  Mesh mesh = unit_box(shape(), 4);
  const Vec3 middle{0.5, 0.5, dimension() == 3 ? 0.5 : 0};
  (*std::ranges::find(mesh.points, middle)) += Vec3{0.35, 0.01, 0};
  EXPECT_THAT(message_of([&] { rebuilt(mesh); }), HasSubstr("tangled"));
}

TEST(MeshFaults, AFlatCellIsNamed) {
  Mesh mesh = unit_box(Shape::triangle, 1);
  mesh.points[2] = {0.5, 0.5, 0};
  EXPECT_THAT(message_of([&] { rebuilt(mesh); }),
              AllOf(testing::StartsWith("1:"), HasSubstr("flat")));
}

TEST(MeshFaults, AWrongBoundaryNameListsTheRightOnes) {
  const Mesh mesh = unit_box(Shape::quadrilateral, 1);
  EXPECT_THAT(message_of([&] { patches_of(mesh, {"xmni", {"here"}}); }),
              AllOf(HasSubstr("Did you mean 'xmin'"), HasSubstr("xmin, xmax, ymin, ymax")));
  EXPECT_EQ(patches_of(mesh, {"2", {}}), patches_of(mesh, {"xmax", {}}));
}

TEST(Partition, PartsAreBalanced) {
  const Mesh mesh = unit_box(Shape::tetrahedron, 10);
  const std::vector<int> parts = partition_cells(mesh, 5);
  for (int part = 0; part < 5; ++part) EXPECT_NEAR(std::ranges::count(parts, part), 1200, 36);
}

using ParallelMeshes = ShapeTest;
FOR_ALL_SHAPES(ParallelMeshes);

TEST_P(ParallelMeshes, PartsAddUpToTheWhole) {
  for (const int cells : {1, 5}) {
    const Mesh whole = distorted_box(shape(), cells);
    const Mesh part = part_of(world(), whole);
    EXPECT_NEAR(world().sum(volume_of(part)), 1, 1e-12);
    EXPECT_EQ(world().sum(GlobalIndex{count(part.boundary)}), count(whole.boundary));
    expect_box_boundaries(part, {0, 0, 0}, {1, 1, 1});
    for (int vertex = 0; vertex < count(part.points); ++vertex) {
      EXPECT_EQ(part.points[vertex], whole.points[part.vertex_ids[vertex]]);
    }
  }
}

}  // namespace
}  // namespace rotini::test
