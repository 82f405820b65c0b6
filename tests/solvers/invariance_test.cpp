// What must not change a result, and what the solver must get through.

#include <fmt/core.h>

#include "phasta_core/mesh/box.hpp"
#include "solvers/flow/conditions/kernel_inputs.hpp"
#include "tests/support/simulation.hpp"

namespace rotini::test {
namespace {

using ParallelInvariance = ShapeTest;
FOR_ALL_SHAPES(ParallelInvariance);

/// A duct with slip walls and a swirling, sheared inflow, in axes turned by `turn`.
std::string duct_case(const Mat3& turn, int dimension) {
  const auto axis = [&](int k) {
    return fmt::format("({}*x + {}*y + {}*z)", turn[0][k], turn[1][k], turn[2][k]);
  };
  const std::array<std::string, 3> own{fmt::format("(1 + t*{}^2 + {})", axis(1), axis(2)),
                                       fmt::format("0.3*sin(pi*{})", axis(1)),
                                       fmt::format("0.2*sin(pi*{})", axis(2))};
  std::string inflow;
  for (int i = 0; i < dimension; ++i) {
    inflow += fmt::format("'({})*{} + ({})*{} + ({})*{}',", turn[i][0], own[0], turn[i][1], own[1],
                          turn[i][2], own[2]);
  }
  return fmt::format(R"(
    fluid.viscosity = 0.05
    time = {{ step = 0.1, end = 0.3 }}
    solver = {{ tolerance = 1e-12, max_correctors = 40 }}
    boundary.xmin = {{ type = "velocity", velocity = [{}] }}
    boundary.xmax.type = "outflow"
    boundary.default.type = "slip"
    output.boundaries = ["ymax"]
  )",
                     inflow);
}

Mat3 some_rotation(int dimension) {
  return rotation_matrix(dimension == 3 ? Vec3{1, -2, 0.7} : Vec3{0, 0, 1}, 0.83);
}

Mesh turned(const Mesh& mesh, const Mat3& turn) {
  return mapped(mesh, [&](const Vec3& x) { return turn * x; });
}

TEST_P(ParallelInvariance, ATurnedSlipDuctGivesTheTurnedFlow) {
  const Mesh mesh = distorted_box(shape(), 4);
  const Mat3 turn = some_rotation(dimension());
  Simulation straight(mesh, duct_case(Mat3::identity(), dimension()));
  Simulation oblique(turned(mesh, turn), duct_case(turn, dimension()));
  std::vector<Vec3> expected = straight.run().field("velocity");
  // The last vertex of the grid is on the outlet, and in 3D on the edge of two walls.
  const Vec3 at_edge = expected[dimension() == 2 ? 24 : 124];
  EXPECT_GT(at_edge[0], 1);
  EXPECT_NEAR(std::hypot(at_edge[1], at_edge[2]), 0, 1e-14);

  for (Vec3& u : expected) u = turn * u;
  const double gap = distance(oblique.run().field("velocity"), expected);
  RecordProperty("velocity_gap", fmt::format("{:.1e}", gap));
  EXPECT_LT(gap, 1e-8);
  EXPECT_LT(distance(oblique.field("pressure"), straight.field("pressure")), 1e-8);
  EXPECT_LT(norm(turn * Vec3{straight["ymax.fx"], straight["ymax.fy"], straight["ymax.fz"]} -
                 Vec3{oblique["ymax.fx"], oblique["ymax.fy"], oblique["ymax.fz"]}),
            1e-8);
}

TEST_P(ParallelInvariance, RanksAndVertexOrderDoNotMatter) {
  const Mat3 turn = some_rotation(dimension());
  const Mesh mesh = turned(distorted_box(shape(), 4), turn);
  Simulation alone(mesh, duct_case(turn, dimension()), {}, self());
  Simulation together(with_shuffled_vertices(mesh, 4), duct_case(turn, dimension()));
  EXPECT_LT(distance(alone.run().field("velocity"), together.run().field("velocity")), 1e-8);
  EXPECT_LT(distance(alone.field("pressure"), together.field("pressure")), 1e-8);
}

TEST(ParallelSlip, AFrameAlongTheNormalIsASlipWall) {
  const Mat3 turn = some_rotation(3);
  const Mesh mesh = turned(distorted_box(Shape::tetrahedron, 3), turn);
  Simulation slip(mesh, duct_case(turn, 3));
  Simulation frame(
      mesh, duct_case(turn, 3),
      {fmt::format("boundary.ymin = {{ type = 'frame', directions = [{}], values = [0] }}",
                   toml_vector(turn * Vec3{0, 5, 0}, 3))});
  EXPECT_LT(distance(slip.run().field("velocity"), frame.run().field("velocity")), 1e-8);
}

TEST_P(ParallelInvariance, NoMassCrossesACurvedSlipWall) {
  // The wall begins straight, because the inlet's velocity wins at its rim.
  const Mesh mesh = mapped(distorted_box(shape(), 5), [](const Vec3& x) {
    return Vec3{x[0], x[1] * (1 + 0.3 * std::max(x[0] - 0.2, 0.0) * std::sin((4 * x[0]) + x[2])),
                x[2]};
  });
  Simulation flow(mesh, duct_case(Mat3::identity(), dimension()), {"solver.tolerance = 1e-2"});
  EXPECT_NEAR(flow.run()["ymax.flow_rate"], 0, 1e-15);
}

TEST_P(ParallelInvariance, StillWaterStaysSoInsideCurvedSlipWalls) {
  const Mesh bowl = mapped(distorted_box(shape(), 4), [](const Vec3& x) {
    return Vec3{x[0], x[1] + (0.3 * x[0] * x[0]), x[2]};
  });
  const std::string text = fmt::format(R"(
    fluid = {{ density = 1000, viscosity = 1e-3, gravity = {} }}
    time = {{ step = 0.1, end = 0.3 }}
    boundary.default.type = "slip"
    output.boundaries = ["ymin", "ymax"])",
                                       toml_vector({0, -10, 0}, dimension()));
  const std::string frame = fmt::format(
      "boundary.ymin = {{ type = 'frame', directions = [['0.6*x', -1{}]], values = [0] }}",
      dimension() == 3 ? ", 0" : "");
  for (const auto& overrides : {std::vector<std::string>{}, {frame}}) {
    Simulation flow(bowl, text, overrides);
    EXPECT_LT(flow.run()["kinetic_energy"], 1e-15);
    EXPECT_NEAR(flow["ymin.fy"] + flow["ymax.fy"], -1e4 * flow["volume"], 1e-6);
  }
}

TEST(ParallelRobustness, AnAbsolutePressureChangesOnlyThePressure) {
  const Mesh mesh = make_box({{0, 0, 0}, {0.04, 0.01, 0}, {16, 8}, Shape::quadrilateral});
  const std::string text = R"toml(
    fluid = { density = 1000, viscosity = 1e-3 }
    boundary.xmin = { type = "velocity", velocity = ["40*y*(0.01 - y)", 0] }
    boundary.xmax.type = "outflow"
    boundary.default.type = "wall"
    output.boundaries = ["xmin", "ymin"])toml";
  for (const char* time : {"time.scheme = 'steady'", "time = { step = 0.5, end = 2 }"}) {
    Simulation gauge(mesh, text, {time});
    Simulation absolute(
        mesh, text, {time, "fluid.gravity = [0, -10]", "boundary.xmax.pressure = 101325 - 1e4*y"});
    EXPECT_NEAR(absolute.run()["ymin.fx"] / gauge.run()["ymin.fx"], 1, 1e-5);
    EXPECT_NEAR((absolute["xmin.pressure"] - 101275) / gauge["xmin.pressure"], 1, 1e-5);
  }
}

const std::string cavity = R"(
  constants = { L = 1, U = 1, rho = 1, Re = 100 }
  fluid = { density = "rho", viscosity = "rho*U*L/Re" }
  time.scheme = "steady"
  solver.tolerance = 1e-11
  boundary.ymax = { type = "velocity", velocity = ["U", 0] }
  boundary.default.type = "wall"
  output.probes.a = ["0.5*L", "0.4531*L"]
)";

TEST(ParallelRobustness, UnitsDoNotMatter) {
  const Mesh mesh = unit_box(Shape::triangle, 16);
  Simulation unit(mesh, cavity);
  unit.run();
  for (const auto& [length, speed, density] :
       {std::array{1e-6, 1e-3, 1e3}, std::array{1e4, 1e2, 1e-3}}) {
    Simulation other(mapped(mesh, [s = length](const Vec3& x) { return s * x; }), cavity,
                     {fmt::format("constants = {{ L = {}, U = {}, rho = {}, Re = 100 }}", length,
                                  speed, density)});
    EXPECT_NEAR(other.run()["a.u"] / speed, unit["a.u"], 1e-9);
    EXPECT_NEAR(other["a.p"] / (density * speed * speed), unit["a.p"], 1e-9);
    EXPECT_NEAR(other["step"], unit["step"], 1);
  }
}

TEST(ParallelRobustness, SteadySolvesConvergeFromRestOnCoarseMeshes) {
  for (const Shape shape : {Shape::triangle, Shape::quadrilateral}) {
    for (const char* reynolds : {"1e-3", "1000", "5000"}) {
      Simulation flow(unit_box(shape, 24), cavity, {std::string("constants.Re = ") + reynolds});
      EXPECT_LT(flow.run()["residual"], 1e-11);
    }
  }
}

TEST(ParallelRobustness, RanksWithoutCellsDoNoHarm) {
  Simulation flow(unit_box(Shape::quadrilateral, 1), cavity,
                  {"fluid.gravity = [0, -2]", "time = { step = 1, end = 2 }"});
  EXPECT_NEAR(flow.run()["a.p"], 2 * (0.5 - 0.4531), 1e-9);
}

TEST(ParallelRobustness, AFluidAtRestStaysSo) {
  for (const char* time :
       {"time.scheme = 'steady'", "time = { step = 1, end = 2 }", "time = { cfl = 1, end = 2 }"}) {
    Simulation flow(unit_box(Shape::triangle, 4), cavity,
                    {"boundary.ymax.velocity = [0, 0]", time});
    EXPECT_EQ(flow.run()["kinetic_energy"], 0);
  }
}

TEST(ParallelRobustness, StepsFarShorterThanTauConverge) {
  Simulation flow(unit_box(Shape::triangle, 16), cavity,
                  {"discretization.tau_time_constant = 0", "time = { step = 1e-5, end = 3e-5 }",
                   "solver = { tolerance = 1e-8, max_correctors = 20 }"});
  EXPECT_THAT(flow.run().history("residual"),
              AllOf(testing::SizeIs(3), testing::Each(testing::Le(1e-8))));
}

TEST(ParallelRobustness, ASmallMismatchInAClosedDomainIsNoError) {
  // The formulas balance. On three cells the parabola's nodal values carry 11% less than the
  // plug's.
  Simulation flow(unit_box(Shape::quadrilateral, 3), cavity,
                  {"boundary = { default.type = 'slip', xmin = { type = 'velocity', velocity = "
                   "['6*y*(1 - y)', 0] },"
                   "xmax = { type = 'velocity', velocity = [1, 0] } }"});
  EXPECT_THAT(flow.solver().notices(), testing::Contains(HasSubstr("miss by 12%")));
  EXPECT_LT(flow.run()["residual"], 1e-11);
}

TEST(ParallelRobustness, AnImpulsiveStartGivesTheOutflowAtOnce) {
  Simulation flow(make_box({{0, 0, 0}, {4, 1, 0}, {64, 16}, Shape::triangle}), cavity,
                  {"boundary = { default.type = 'wall', xmax.type = 'outflow', xmin = { type = "
                   "'velocity', velocity = [1, 0] } }",
                   "time = { step = 0.02, end = 0.06 }", "output.boundaries = ['xmax']"});
  EXPECT_THAT(flow.run().history("xmax.flow_rate"),
              testing::Each(testing::DoubleNear(15.0 / 16, 0.01)));
}

// Half a vortex: fluid leaves through one half of the outflow, and comes back through the other.
TEST(ParallelRobustness, BackflowBringsNoEnergyIn) {
  const std::string text = R"toml(
    fluid.viscosity = 1e-4
    time = { step = 0.02, end = 2 }
    initial.velocity = ["sin(pi*x/2)*cos(pi*y)", "-0.5*cos(pi*x/2)*sin(pi*y)"]
    boundary.xmax.type = "outflow"
    boundary.default.type = "slip")toml";
  Simulation damped(unit_box(Shape::quadrilateral, 16), text);
  EXPECT_TRUE(std::ranges::is_sorted(damped.run().history("kinetic_energy"), std::greater()));
  Simulation bare(unit_box(Shape::quadrilateral, 16), text,
                  {"boundary.xmax.backflow = false", "time.end = 0.2"});
  EXPECT_GT(bare.run()["kinetic_energy"], 1.1 * damped.history("kinetic_energy")[9]);
}

TEST(Backflow, ActsOnOpenBoundariesOnly) {
  const auto backflow_of = [](const auto& kind) { return natural_terms({.kind = kind}).backflow; };
  EXPECT_GT(backflow_of(Outflow{}), 0);
  EXPECT_THAT(
      (std::array{backflow_of(Wall{}), backflow_of(GivenVelocity{}), backflow_of(FlowRate{}),
                  backflow_of(Slip{}), backflow_of(Frame{}), backflow_of(Periodic{}),
                  backflow_of(FreeSurface{}), backflow_of(Axis{})}),
      testing::Each(0));
}

}  // namespace
}  // namespace rotini::test
