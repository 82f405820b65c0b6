#include "io/report/field_picture.hpp"

#include "tests/support/helpers.hpp"

namespace rotini::test {
namespace {

class ParallelFieldPicture : public ShapeTest {};
FOR_ALL_SHAPES(ParallelFieldPicture);

TEST_P(ParallelFieldPicture, HasALinearFieldAtEveryPixel) {
  const auto exact = [](const Vec3& x) { return x[0] + (2 * x[1]) + (4 * x[2]); };
  // The cut goes between the cells of the first mesh, and through those of the second.
  for (const Mesh& whole : {unit_box(shape(), 4), distorted_box(Shape::tetrahedron, 3)}) {
    const Mesh mesh = part_of(world(), whole);
    const Space space(world(), mesh);
    std::vector<double> values(space.nodes());
    for (LocalIndex node = 0; node < space.nodes(); ++node)
      values[node] = exact(space.position(node));
    const FieldPicture picture = picture_of(space, {values});
    if (!world().is_root()) continue;
    const int size = picture.width;
    ASSERT_EQ(count(picture.values), size * size);
    int wrong = 0;
    for (int row = 0; row < size; ++row) {
      for (int column = 0; column < size; ++column) {
        const Vec3 x((column + 0.5) / size, 1 - ((row + 0.5) / size),
                     mesh.dimension == 3 ? 0.5 : 0);
        wrong += std::abs(picture.values[flat(row, size, column)] - exact(x)) < 1e-5 ? 0 : 1;
      }
    }
    EXPECT_EQ(wrong, 0);
  }
}

}  // namespace
}  // namespace rotini::test
