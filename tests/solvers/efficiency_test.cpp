// What the default settings must cost and keep. Iterations are counted, and nothing is timed.

#include "phasta_core/mesh/box.hpp"
#include "tests/support/simulation.hpp"

namespace rotini::test {
namespace {

constexpr const char* pulsating_duct = R"toml(
  fluid.viscosity = 0.003
  time = { step = 0.04, end = 3.2 }
  boundary.xmin = { type = "velocity", velocity = ["36*y*(1 - y)*z*(1 - z)*sin(t)^2", 0, 0] }
  boundary.xmax.type = "outflow"
  boundary.default.type = "wall"
  output.boundaries = ["xmin"]
)toml";

// Six halved differences leave all of a flicker from step to step, and 4e-9 of this pulse.
TEST(ParallelEfficiency, TheForceOfASmoothFlowDoesNotFlicker) {
  Simulation duct(make_box({.max = {8, 1, 1}, .cells = {64, 8, 8}, .shape = Shape::hexahedron}),
                  pulsating_duct);
  const std::vector<double>& force = duct.run().history("xmin.fx");
  std::vector<double> flicker(force.begin() + 30, force.end());
  for (int pass = 0; pass < 6; ++pass) {
    for (int i = 0; i + 1 < count(flicker); ++i) flicker[i] = (flicker[i + 1] - flicker[i]) / 2;
    flicker.pop_back();
  }
  const double peak = std::max(std::ranges::max(force), -std::ranges::min(force));
  EXPECT_THAT(flicker, testing::Each(testing::DoubleNear(0, 1e-4 * peak)));

  // Without the predictor, a tolerance of 1e-4 takes nearly three correctors a step.
  EXPECT_LT(duct.solver().effort().iterations.nonlinear, 2 * count(force));
}

// The pressure is constant across the gap, so the largest entries of the matrix cancel.
TEST(ParallelEfficiency, AThinGapConvergesToPoiseuillesFlow) {
  Simulation gap(make_box({.max = {5, 1, 0.01}, .cells = {16, 6, 6}, .shape = Shape::hexahedron}),
                 R"toml(
    fluid.viscosity = 1e-3
    time.scheme = "steady"
    boundary.xmin = { type = "velocity", velocity = ["4*z*(0.01 - z)/0.01^2", 0, 0] }
    boundary.xmax.type = "outflow"
    boundary.ymin.type = "slip"
    boundary.ymax.type = "slip"
    boundary.default.type = "wall"
    output.probes.centre = [2.5, 0.5, 0.005]
  )toml");
  EXPECT_NEAR(gap.run()["centre.u"], 1, 0.02);
}

/// The linear iterations of three steps of a viscous cavity, at one CFL number.
double cavity_iterations(int cells, const Communicator& comm) {
  Simulation cavity(
      unit_box(Shape::tetrahedron, cells), R"(
    fluid.viscosity = 0.03
    boundary.ymax = { type = "velocity", velocity = [1, 0, 0] }
    boundary.default.type = "wall"
  )",
      {"time.step=" + std::to_string(3.0 / cells), "time.end=" + std::to_string(9.0 / cells)},
      comm);
  return static_cast<double>(cavity.run().solver().effort().iterations.linear);
}

TEST(ParallelEfficiency, IterationsHardlyGrowWithTheCellsOrTheRanks) {
  const double alone = cavity_iterations(12, self());
  EXPECT_LE(cavity_iterations(12, world()), 1.5 * alone);
  EXPECT_LE(cavity_iterations(24, self()), 1.3 * alone);
}

}  // namespace
}  // namespace rotini::test
