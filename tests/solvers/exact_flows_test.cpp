// Flows whose exact solutions are known.

#include <fmt/core.h>

#include <numbers>

#include "phasta_core/mesh/box.hpp"
#include "tests/support/simulation.hpp"

namespace rotini::test {
namespace {

const std::string steady = "time.scheme = 'steady'\nsolver.tolerance = 1e-12\n";

using ParallelExactFlow = FlowTest;
FOR_ALL_SHAPES(ParallelExactFlow);

TEST_P(ParallelExactFlow, CouetteFlowUnderGravityWithItsForces) {
  Simulation flow(distorted_box(shape(), 3),
                  steady + periodic('x') + periodic('z') +
                      fmt::format(R"(
    fluid = {{ density = 2, viscosity = 0.1, gravity = {1} }}
    boundary.ymin.type = "wall"
    boundary.ymax = {{ type = "velocity", velocity = {0} }}
    exact = {{ velocity = {0}, pressure = "-20*y" }}
    output.boundaries = ["ymin", "ymax", "xmax"])",
                                  vector("3*y", "0"), vector("0", "-10")));
  flow.run();
  EXPECT_LT(flow.error("velocity"), 1e-10);
  EXPECT_LT(flow.error("pressure"), 1e-10);
  EXPECT_NEAR(flow["ymin.fx"], 0.3, 1e-10);
  EXPECT_NEAR(flow["ymax.fx"], -0.3, 1e-10);
  EXPECT_NEAR(flow["ymin.fy"], -10, 1e-9);  // the mean pressure is zero
  EXPECT_NEAR(flow["ymin.pressure"], 10, 1e-9);
  EXPECT_NEAR(flow["xmax.flow_rate"], 1.5, 1e-10);
  EXPECT_NEAR(flow["volume"], 1, 1e-13);
  EXPECT_NEAR(flow["kinetic_energy"], 3, 1e-4);
}

// Shear flow has μ ∂u/∂n = 0 at the outlet, but not σ n = −p n. The traction boundary gets the
// whole stress. The forces are exact only if each seam's reaction is shared rightly.
TEST_P(ParallelExactFlow, ShearLeavesThroughAnOutflowOrATraction) {
  const std::string common = steady + fmt::format(R"(
    fluid.viscosity = 0.5
    boundary.default = {{ type = "velocity", velocity = {0} }}
    exact = {{ velocity = {0}, pressure = 4 }}
    output.boundaries = ["xmin", "xmax", "ymax"]
  )",
                                                  vector("1 + 2*y", "0"));
  for (const std::string& outlet :
       {std::string("{ type = 'outflow', pressure = 4 }"),
        fmt::format("{{ type = 'traction', traction = {} }}", vector("-4", "1"))}) {
    Simulation flow(distorted_box(shape(), 3), common, {"boundary.xmax = " + outlet});
    flow.run();
    EXPECT_LT(flow.error("velocity"), 1e-10);
    EXPECT_LT(flow.error("pressure"), 1e-10);
    const std::vector<Vec3> forces{{flow["xmin.fx"], flow["xmin.fy"], flow["xmin.fz"]},
                                   {flow["xmax.fx"], flow["xmax.fy"], flow["xmax.fz"]},
                                   {flow["ymax.fx"], flow["ymax.fy"], flow["ymax.fz"]}};
    EXPECT_LT(distance(forces, {{-4, 1, 0}, {4, -1, 0}, {-1, 4, 0}}), 1e-9);
  }
}

// u = (x − 3y, 2x − y) has vorticity 5, and Q = det ∇u = 5.
TEST_P(ParallelExactFlow, VorticityAndQOfALinearFlow) {
  const Simulation flow(distorted_box(shape(), 3),
                        steady + fmt::format(R"(
    fluid.viscosity = 1
    initial.velocity = {0}
    boundary.default = {{ type = "velocity", velocity = {0} }})",
                                             vector("x - 3*y", "2*x - y")));
  const std::vector<Vec3> vorticity = flow.field("vorticity");
  EXPECT_LT(distance(vorticity, std::vector(vorticity.size(), Vec3{0, 0, 5})), 1e-12);
  EXPECT_LT(distance(flow.field("q_criterion"), std::vector(vorticity.size(), Vec3{5, 0, 0})),
            1e-12);
}

// u = sin(3 t) everywhere, pushed by p = 3 ρ cos(3 t) (1 − x).
TEST_P(ParallelExactFlow, APlugsPressureAndForceBelongToTheirTime) {
  Simulation flow(distorted_box(shape(), 2), fmt::format(R"(
    fluid = {{ density = 2, viscosity = 0.1 }}
    time = {{ step = 0.01, end = 0.5 }}
    solver.tolerance = 1e-8
    boundary.xmin = {{ type = "velocity", velocity = {} }}
    boundary.xmax.type = "outflow"
    boundary.default.type = "slip"
    output.boundaries = ["xmin"])",
                                                         vector("sin(3*t)", "0")));
  flow.run();
  // At the stage's time they would be 0.06 off.
  EXPECT_NEAR(flow["xmin.pressure"], 6 * std::cos(1.5), 3e-3);
  EXPECT_NEAR(flow["xmin.fx"], -6 * std::cos(1.5), 3e-3);
  EXPECT_NEAR(flow.history("xmin.pressure")[0], 6 * std::cos(0.03), 1e-2);
}

TEST_P(ParallelExactFlow, AFullyPeriodicWaveTravelsAndDecays) {
  const std::string wave = vector("1", "exp(-0.04*pi^2*t)*sin(2*pi*(x - t))");
  const std::string text = periodic('x') + periodic('y') + periodic('z') +
                           fmt::format(R"(
    fluid.viscosity = 0.01
    time = {{ step = 0.01, end = 0.2 }}
    initial.velocity = {0}
    exact.velocity = {0})",
                                       wave);
  std::vector<double> errors;
  for (const int cells : {12, 24}) {
    const BoxSettings box{{0, 0, 0}, {1, 2.0 / cells, 1.0 / cells}, {cells, 2, 1}, shape()};
    errors.push_back(Simulation(make_box(box), text).run().error("velocity"));
  }
  EXPECT_LT(errors[1], 0.01);
  EXPECT_GT(std::log2(errors[0] / errors[1]), 1.8);
}

TEST(ParallelChannel, PoiseuilleFlowLeavesUndisturbed) {
  Simulation flow(make_box({{0, 0, 0}, {2, 1, 0}, {32, 32}, Shape::quadrilateral}), steady + R"toml(
    fluid.viscosity = 0.05
    boundary.xmin = { type = "velocity", velocity = ["4*y*(1 - y)", 0] }
    boundary.xmax.type = "outflow"
    boundary.default.type = "wall"
    exact = { velocity = ["4*y*(1 - y)", 0], pressure = "0.4*(2 - x)" }
    output = { boundaries = ["ymin"], probes.exit = [2, 0.25] })toml");
  flow.run();
  EXPECT_LT(flow.error("velocity"), 2e-3);
  EXPECT_LT(flow.error("pressure"), 5e-3);
  EXPECT_NEAR(flow["exit.v"], 0, 1e-3);
  EXPECT_NEAR(flow["ymin.fx"], 0.4, 4e-3);
}

Mesh sector(Shape shape, int cells, double degrees) {
  return mapped(unit_box(shape, cells), [&](const Vec3& x) {
    const double angle = x[1] * degrees * std::numbers::pi / 180;
    return Vec3{(1 + x[0]) * std::cos(angle), (1 + x[0]) * std::sin(angle), x[2]};
  });
}

TEST_P(ParallelExactFlow, TaylorCouetteFlowOnASector) {
  const std::string swirl = vector("y*(1 - 4/(x^2 + y^2))/3", "-x*(1 - 4/(x^2 + y^2))/3");
  const std::string text = steady + periodic('z') +
                           fmt::format(R"(
    fluid.viscosity = 0.1
    boundary.xmin = {{ type = "velocity", velocity = {0} }}
    boundary.xmax.type = "wall"
    boundary.ymax = {{ type = "periodic", partner = "ymin", rotation.degrees = 40 }}
    exact.velocity = {0})",
                                       swirl);
  const double coarse = Simulation(sector(shape(), 4, 40), text).run().error("velocity");
  const double fine = Simulation(sector(shape(), 8, 40), text).run().error("velocity");
  EXPECT_LT(fine, 0.01);
  EXPECT_GT(std::log2(coarse / fine), 1.8);
}

TEST(ParallelChannel, AQuarterThatTouchesTheAxisTurnsRigidly) {
  Simulation flow(distorted_box(Shape::triangle, 8), steady + R"(
    fluid = { viscosity = 0.1, body_force = ["-x", "-y"] }
    initial.velocity = [1, 1]
    boundary.default = { type = "velocity", velocity = ["-y", "x"] }
    boundary.ymin = { type = "periodic", partner = "xmin", rotation.degrees = 90 }
    exact.velocity = ["-y", "x"])");
  EXPECT_LT(flow.run().error("velocity"), 1e-10);
}

}  // namespace
}  // namespace rotini::test
