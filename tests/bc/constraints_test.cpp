#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "bc/node_constraint.hpp"
#include "tests/support/simulation.hpp"

namespace rotini::test {
namespace {

Vec3 random_direction() {
  const auto component = [] { return *rc::gen::resize(100, rc::gen::inRange(-1000, 1000)) + 0.5; };
  return normalized({component(), component(), component()});
}

RC_GTEST_PROP(NodeConstraints, MeetTheirEquationsAndLeaveTheRestFree, ()) {
  const Vec3 first = random_direction();
  const Vec3 second = random_direction();
  const Vec3 free = cross(first, second);
  RC_PRE(norm(free) > 1e-3);
  NodeConstraint constraint(3);
  RC_ASSERT(constraint.add(first, 2, 1e-6));
  RC_ASSERT(constraint.add(second, -1, 1e-6));
  RC_ASSERT_FALSE(constraint.add(normalized(first + 2 * second), 7, 1e-6));

  const Vec3 given = random_direction();
  const Vec3 u = constraint.projector() * given + constraint.offset();
  RC_ASSERT(std::abs(dot(u, first) - 2) + std::abs(dot(u, second) + 1) < 1e-10);
  RC_ASSERT(std::abs(dot(u - given, free)) < 1e-10);
}

TEST(WallNormals, AreOneOnASmoothWallAndTwoAtAnEdge) {
  const std::vector<Vec3> gentle{{0, 2, 0}, {0.5, 1, 0}};
  EXPECT_THAT(wall_normals(gentle), testing::ElementsAre(normalized({0.5, 3, 0})));
  const std::vector<Vec3> edge{{0, 2, 0}, {1, 0, 0}, {0, 1, 0}};
  EXPECT_THAT(wall_normals(edge), testing::UnorderedElementsAre(Vec3{0, 1, 0}, Vec3{1, 0, 0}));
}

const char* const square_case = R"(
  fluid.viscosity = 1
  time.scheme = "steady"
  initial.velocity = [7, 8]
)";

/// The initial velocity at the corners (0, 0), (1, 0), (0, 1) and (1, 1) of a square.
std::vector<Vec3> corner_velocities(const std::string& boundaries) {
  const Simulation simulation(unit_box(Shape::quadrilateral, 2), square_case + boundaries);
  const std::vector<Vec3> u = simulation.field("velocity");
  return {u[0], u[2], u[6], u[8]};
}

TEST(ParallelBoundaries, TheStrongerConditionWinsInAnyOrder) {
  std::vector<std::string> tables{"boundary.xmax = { type = 'outflow' }\n",
                                  "boundary.xmin = { type = 'velocity', velocity = [1, 2] }\n",
                                  "boundary.ymax = { type = 'slip' }\n",
                                  "boundary.ymin = { type = 'wall' }\n"};
  const std::vector<Vec3> expected{{0, 0, 0}, {0, 0, 0}, {1, 2, 0}, {7, 0, 0}};
  do {
    EXPECT_LT(distance(corner_velocities(tables[0] + tables[1] + tables[2] + tables[3]), expected),
              1e-14);
  } while (std::ranges::next_permutation(tables).found);
}

TEST(ParallelBoundaries, FramesAddUpAndTheSlowerVelocityWins) {
  const std::vector<Vec3> found = corner_velocities(R"(
    boundary.xmin = { type = "velocity", velocity = [3, 0] }
    boundary.ymin = { type = "velocity", velocity = [0, 1] }
    boundary.xmax = { type = "frame", directions = [[2, 0]], values = ["4*y"] }
    boundary.ymax = { type = "frame", directions = [[1, 1]], values = [0] })");
  EXPECT_LT(distance(found, {{0, 1, 0}, {0, 1, 0}, {3, 0, 0}, {4, -4, 0}}), 1e-14);
}

TEST(ParallelBoundaries, FaultsAreNamed) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"boundary.xmin.type = 'wall'", "has no condition"},
      {"boundary = { default.type = 'wall', xmin.type = 'wall', 1.type = 'slip' }", "share faces"},
      {"boundary.default = { type = 'frame', directions = [[1, 0], [2, 0]], values = [0, 0] }",
       "direction 2"},
      {"boundary = { default.type = 'wall', xmin = { type = 'periodic', partner = 'xmin' } }",
       "its own"},
      {"boundary = { default.type = 'wall', xmin = { type = 'periodic', partner = 'ymax' } }",
       "do not match"},
      {"boundary = { default.type = 'wall', xmax.type = 'slip', xmin = { type = 'periodic', "
       "partner = 'xmax' } }",
       "already has a condition"},
      {"boundary.default.type = 'wall'\nexact.pressure = 'sqrt(x - 0.5)'", "exact.pressure"},
      {"boundary.default.type = 'wall'\nboundary.xmin = { type = 'periodic', partner = 'ymin', "
       "rotation = { degrees = 180, axis = [1, 1, 0] } }",
       "leaves the plane"},
      {"boundary.default = { type = 'velocity', velocity = ['1 - x', 0] }", "net inflow of 1 "},
      {"boundary.default = { type = 'velocity', velocity = ['sqrt(x - 0.9)', 0] }", "NaN"}};
  for (const auto& [boundaries, hint] : cases) {
    EXPECT_THAT(message_of([&text = boundaries] { corner_velocities(text); }),
                AllOf(HasSubstr("test.toml:"), HasSubstr(hint)));
  }
}

TEST(ParallelBoundaries, BothSidesOfAPeriodicPairMayDeclareIt) {
  const Simulation simulation(unit_box(Shape::triangle, 4), square_case + std::string(R"(
    boundary.xmin = { type = "periodic", partner = "xmax" }
    boundary.xmax = { type = "periodic", partner = "xmin" }
    boundary.ymax = { type = "periodic", partner = "ymin" })"));
  EXPECT_EQ(simulation.solver().unknowns(), 3 * 4 * 4);
}

}  // namespace
}  // namespace rotini::test
