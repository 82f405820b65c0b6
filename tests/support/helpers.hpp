#pragma once

#include <gmock/gmock.h>

#include <functional>
#include <string>
#include <vector>

#include "phasta_core/mesh/mesh.hpp"
#include "phasta_core/parallel/session.hpp"

namespace rotini::test {

using testing::AllOf;
using testing::HasSubstr;

inline Communicator world() { return MpiSession::world(); }
inline Communicator self() { return Communicator(MPI_COMM_SELF); }

inline auto near(const std::vector<double>& expected, double tolerance) {
  return testing::Pointwise(testing::DoubleNear(tolerance), expected);
}

/// The message of the `Error` that `work` throws, which must be of this kind.
std::string message_of(const std::function<void()>& work, Failure failure = Failure::bad_input);

/// The unit square or cube, with `cells` bricks each way.
Mesh unit_box(Shape shape, int cells);

/// The same with its inner vertices moved at random by up to a tenth of a brick.
Mesh distorted_box(Shape shape, int cells, unsigned seed = 1);

/// The same cells, each with its vertices in a random one of the orders that describe it.
Mesh with_shuffled_vertices(const Mesh& mesh, unsigned seed);

Mesh mapped(Mesh mesh, const std::function<Vec3(const Vec3&)>& map);

/// The same for a straight mesh, with cells of this order that follow the map.
Mesh bent(const Mesh& mesh, int order, const std::function<Vec3(const Vec3&)>& map);

/// The same mesh with its vertices in a random order.
Mesh with_shuffled_numbers(Mesh mesh, unsigned seed);

/// This rank's part of a mesh that every rank holds.
Mesh part_of(const Communicator& comm, const Mesh& whole);

/// Runs a suite once for each shape.
class ShapeTest : public testing::TestWithParam<Shape> {
 public:
  [[nodiscard]] static Shape shape() { return GetParam(); }
  [[nodiscard]] static int dimension() { return dimension_of(GetParam()); }
};

#define FOR_ALL_SHAPES(Suite)                                                             \
  INSTANTIATE_TEST_SUITE_P(Shapes, Suite, testing::ValuesIn(all_shapes), [](auto named) { \
    return std::string(reference_cell(named.param).name);                                 \
  })

}  // namespace rotini::test
