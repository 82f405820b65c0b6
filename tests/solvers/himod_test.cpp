#include <gmock/gmock.h>

#include <numbers>

#include "tests/support/simulation.hpp"

namespace rotini::test {
namespace {

using std::numbers::pi;

const std::string reduced = R"toml(
    problem.kind = "transport"
    discretization.method = "himod"
    output.cells_across = 4
    )toml";
const std::string steady = reduced + "time.scheme = 'steady'\n";
const std::string all_sides =
    "output.boundaries = ['xmin', 'xmax', 'ymin', 'ymax', 'zmin', 'zmax']\n";

std::string setting(const char* key, double value) { return fmt::format("{}={}", key, value); }

TEST(ParallelHimod, ASolutionOfTwoModesConvergesAtTheAxialOrder) {
  // The flow differs across the section, so it mixes the modes.
  const std::string text = steady + R"toml(
      discretization.modes = 6
      mesh.box = { max = [2, 1, 1], cells = [1, 1, 1] }
      [scalar.s]
      diffusivity = "0.1*(1 + x)"
      velocity = ["y*(1 - y)*4", 0, 0]
      exact = "sin(pi*y)*(sin(2*x) + exp(-x)*cos(pi*z))"
      source = """sin(pi*y)*((4*y*(1 - y) - 0.1)*(2*cos(2*x) - exp(-x)*cos(pi*z))
          + 0.1*(1 + x)*((4 + pi^2)*sin(2*x) + (2*pi^2 - 1)*exp(-x)*cos(pi*z)))"""
      boundary.xmin.value = "sin(pi*y)*cos(pi*z)"
      boundary.xmax = { robin = 2, flux = "sin(pi*y)*(0.6*cos(4) + 2*sin(4) + 1.7*exp(-2)*cos(pi*z))" }
      boundary.ymin.value = 0
      boundary.ymax.value = 0)toml";
  for (const int order : {1, 2}) {
    const auto error = [&](int refine) {
      Simulation run(text,
                     {setting("discretization.order", order), setting("mesh.refine", refine)});
      EXPECT_EQ(run.run().solver().effort().iterations.linear, 1);
      return run.error("s");
    };
    EXPECT_NEAR(std::log2(error(5) / error(6)), order + 1, 0.1);
  }
}

TEST(ParallelHimod, WallValuesAreLiftedExactlyInATaperedChannel) {
  Simulation run(steady + all_sides + R"toml(
      discretization.modes = 3
      discretization.order = 2
      mesh.channel = { length = 2, y = ["0.1*x", "1 + 0.4*x"], z = [0, "2 - 0.25*x"], cells = [5, 1, 1] }
      output.probes.a = [1.1, 0.37, 0.81]
      [scalar.s]
      diffusivity = 0.5
      reaction = "1 + y*z"
      velocity = ["1 + z", "x*y", "sin(y)"]
      source = "(1 + z) + 2*x*y + 3*sin(y) + (1 + y*z)*(1 + x + 2*y + 3*z)"
      exact = "1 + x + 2*y + 3*z"
      boundary.xmax.flux = 0.5
      boundary.default.value = "1 + x + 2*y + 3*z")toml");
  EXPECT_LT(run.run().error("s"), 1e-11);
  EXPECT_NEAR(run["a.s"], 1 + 1.1 + 0.74 + 2.43, 1e-11);
  // κ ∇s·n, over walls whose shadows have the areas 3.5 and 2.6.
  EXPECT_NEAR(run["ymin.s_flux"], 0.5 * (0.1 - 2) * 3.5, 1e-6);
  EXPECT_NEAR(run["ymax.s_flux"], 0.5 * (2 - 0.4) * 3.5, 1e-6);
  EXPECT_NEAR(run["zmax.s_flux"], 0.5 * (3 + 0.25) * 2.6, 1e-6);
  EXPECT_NEAR(run["xmin.s_flux"], -0.5 * 2, 1e-6);
  EXPECT_NEAR(run["xmax.s_flux"], 0.5 * 1.6 * 1.5, 1e-12);
}

TEST(ParallelHimod, FluxesAndRobinDataAreLiftedToo) {
  const std::string text = steady + R"toml(
      discretization.modes = 4
      mesh.box = { max = [1, 2, 1], cells = [3, 1, 1] }
      [scalar.s]
      diffusivity = 2
      source = "-4*(1 + z)"
      exact = "x + y^2*(1 + z)"
      boundary.ymax.flux = "8*(1 + z)"
      boundary.zmin = { robin = 3, flux = "3*x + y^2" }
      boundary.zmax.value = "x + 2*y^2"
      boundary.xmin.flux = -2
      boundary.xmax.value = "x + y^2*(1 + z)")toml";
  EXPECT_LT(Simulation(text).run().error("s"), 1e-10);
}

TEST(ParallelHimod, AJumpInAWallsDataStaysAtTheWall) {
  // A unit value, or flux, on half of one wall of a square that is otherwise held at zero.
  for (const bool is_flux : {false, true}) {
    Simulation run(
        steady + R"toml(
        discretization.modes = 100
        mesh.box.cells = [1, 1, 1]
        output.probes.a = [0.5, 0.52, 0.5]
        [scalar.s]
        diffusivity = 1
        boundary = { default.value = 0, xmin.flux = 0, xmax.flux = 0 })toml",
        {fmt::format("scalar.s.boundary.zmin.{}=y < 0.49 ? 1 : 0", is_flux ? "flux" : "value")});
    double exact = 0;
    for (int n = 1; n < 30; ++n) {
      const double k = n * pi;
      exact += 2 * (1 - std::cos(0.49 * k)) / k * std::sin(0.52 * k) * std::sinh(k / 2) /
               (is_flux ? k * std::cosh(k) : std::sinh(k));
    }
    EXPECT_NEAR(run.run()["a.s"] / exact, 1, 0.06);
  }
}

TEST(ParallelHimod, TheFluxesOfASourceBalanceAndConvergeFast) {
  Simulation run(steady + all_sides + R"toml(
      discretization.modes = 20
      mesh.box = { max = [3, 1, 2], cells = [6, 1, 1] }
      scalar.s = { diffusivity = 1, source = 1, boundary = { default.value = 0, xmin.flux = 0, xmax.flux = 0 } })toml");
  run.run();
  // The series for the short side of a duct of 1 by 2.
  double short_side = 0;
  for (int n = 1; n < 2000; n += 2) short_side += 8 * std::tanh(n * pi) / std::pow(n * pi, 3);
  EXPECT_NEAR(run["zmin.s_flux"] / (-3 * short_side), 1, 5e-3);
  EXPECT_NEAR(run["ymin.s_flux"] + run["ymax.s_flux"] + run["zmin.s_flux"] + run["zmax.s_flux"], -6,
              1e-11);
}

TEST(ParallelHimod, AThinLayerAtTheOutletDoesNotSpreadUpstream) {
  for (const char* velocity : {"1", "-1", "y < 0.5 ? 1 : -1"}) {
    for (const int order : {1, 2}) {
      Simulation run(steady + R"toml(
          discretization.modes = 12
          mesh.box.cells = [20, 1]
          output.probes = { a = [0.5, 0.25], b = [0.55, 0.25], c = [0.5, 0.75] }
          scalar.s = { diffusivity = 1e-6, boundary = { xmin.value = 1, xmax.value = 0 } })toml",
                     {fmt::format("scalar.s.velocity=['{}', 0]", velocity),
                      setting("discretization.order", order)});
      run.run();
      const std::string_view name = velocity;
      const double tolerance = name.size() > 2 ? 0.1 : 1e-5;
      EXPECT_NEAR(run["a.s"], name == "-1" ? 0 : 1, tolerance);
      EXPECT_NEAR(run["b.s"], run["a.s"], tolerance / 10);
      EXPECT_NEAR(run["c.s"], name == "1" ? 1 : 0, tolerance);
    }
  }
}

TEST(ParallelHimod, IsSecondOrderInTimeWithDataThatChange) {
  const std::string text = reduced + R"toml(
      discretization.modes = 3
      discretization.tau_time_constant = 0
      time.end = 1
      solver.tolerance = 1e-9
      mesh.box.cells = [4, 1]
      [scalar.s]
      diffusivity = "1 + t"
      velocity = ["cos(t)", 0]
      initial = "(1 + x)*(y + sin(pi*y))"
      exact = "(1 + x)*(y + sin(pi*y))*cos(2*t)"
      source = """(y + sin(pi*y))*(cos(t)*cos(2*t) - 2*(1 + x)*sin(2*t))
          + (1 + t)*pi^2*(1 + x)*sin(pi*y)*cos(2*t)"""
      boundary.default.value = "(1 + x)*(y + sin(pi*y))*cos(2*t)")toml";
  const auto error = [&](double step) {
    return Simulation(text, {setting("time.step", step)}).run().error("s");
  };
  EXPECT_NEAR(std::log2(error(0.02) / error(0.01)), 2, 0.1);
}

TEST(ParallelHimod, AConstantOperatorTakesOneSolveAStep) {
  Simulation run(reduced + R"toml(
      discretization.modes = 8
      time = { step = 0.002, end = 0.1, scheme = "theta" }
      mesh.box.cells = [2, 1, 1]
      [scalar.s]
      diffusivity = 1
      initial = "cos(1.306542374189*(y - 0.5))*cos(pi*z)"
      exact = "cos(1.306542374189*(y - 0.5))*cos(pi*z)*exp(-(1.306542374189^2 + pi^2)*t)"
      boundary = { ymin.robin = 1, ymax.robin = 1 })toml");
  EXPECT_LT(run.run().error("s"), 1e-4);
  EXPECT_EQ(run.solver().effort().iterations.linear, 52);
}

TEST(ParallelHimod, TheEstimateFollowsTheTrueError) {
  const auto is_near_one = testing::AllOf(testing::Gt(0.5), testing::Lt(2));
  // The solution grows a narrow peak across the channel, and so needs ever more modes.
  Simulation growing(reduced + R"toml(
      time = { step = 0.05, end = 1 }
      mesh.box.cells = [2, 1]
      [scalar.s]
      diffusivity = 0
      initial = 1
      source = "2*t*exp(-200*(y - 0.4)^2)"
      exact = "1 + t^2*exp(-200*(y - 0.4)^2)")toml",
                     {"discretization.modal_tolerance=5e-3"});
  growing.run();
  EXPECT_LT(growing.history("s.modes").front(), growing["s.modes"]);
  EXPECT_LT(growing["s.modal_error"], 5e-3);
  EXPECT_THAT(growing["s.modal_error"] / growing.error("s"), is_near_one);

  // In a flat section, the first twenty modes differ only along its long side.
  for (const char* width : {"1", "12"}) {
    Simulation run(steady + R"toml(
        mesh.box = { max = [1, 1, "w"], cells = [2, 1, 1] }
        [scalar.s]
        diffusivity = 1
        source = "2*(y*(1 - y) + z*(w - z))"
        exact = "y*(1 - y)*z*(w - z)"
        boundary = { default.value = 0, xmin.flux = 0, xmax.flux = 0 })toml",
                   {fmt::format("constants.w={}", width), "discretization.modal_tolerance=0.01"});
    run.run();
    EXPECT_LT(run["s.modal_error"], 0.01);
    EXPECT_THAT(run["s.modal_error"] / run.error("s"), is_near_one);
  }
}

TEST(ParallelHimod, TheFullSolverFollowsAChannelsCurvedWalls) {
  for (const char* shape : {"hexahedron", "tetrahedron", "prism", "pyramid"}) {
    Simulation run(R"toml(
        problem.kind = "transport"
        discretization.order = 3
        time.scheme = "steady"
        mesh.channel = { length = "pi", y = [0, "1 + 0.2*sin(x)"], z = [-1, 0], cells = [5, 1, 1] }
        scalar.s = { diffusivity = 1, exact = "x + y", boundary.default.value = "x + y" })toml",
                   {fmt::format("mesh.channel.shape={}", shape)});
    EXPECT_LT(run.run().error("s"), 1e-6);
    EXPECT_NEAR(run["volume"], pi + 0.4, 1e-4) << shape;
  }
}

}  // namespace
}  // namespace rotini::test
