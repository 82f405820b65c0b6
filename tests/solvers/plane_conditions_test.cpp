// Flow-rate inlets, windkessels, a bulk velocity and wall shear on planes.

#include <numbers>

#include "tests/support/simulation.hpp"

namespace rotini::test {
namespace {

using std::numbers::pi;

const std::string pipe = R"toml(
  problem.coordinates = "cylindrical"
  mesh.box = { max = [2, 1], cells = [4, 4] }
  discretization.order = 2
  fluid.viscosity = 0.5
  time.scheme = "steady"
  boundary.ymin.type = "axis"
  boundary.ymax.type = "wall"
  output = { boundaries = ["xmin", "xmax", "ymax"], fields = ["wall_shear_stress"], probes.a = [1, 0.5] }
)toml";

// Poiseuille's flow has u = 2 U (1 − r²), a wall shear of 4 μ U and a gradient of 8 μ U.
TEST(ParallelPlaneConditions, APipeWithADyeTakesAFlowRateAndAWindkessel) {
  Simulation flow(pipe + R"toml(
    boundary.xmin = { type = "flow-rate", flow_rate = "pi" }
    boundary.xmax = { type = "windkessel", proximal = 3, distal = 7, capacitance = 1 }
    scalar.dye = { diffusivity = 0.1, source = "2*(1 - y^2)", exact = "x", boundary = { xmin.value = 0, xmax.flux = 0.1 } }
  )toml");
  EXPECT_NEAR(flow.run()["a.u"], 1.5, 1e-7);
  EXPECT_NEAR(flow["xmax.flow_rate"], pi, 1e-7);
  EXPECT_NEAR(flow["xmax.pressure"], 10 * pi, 1e-6);
  EXPECT_NEAR(flow["xmin.pressure"], (10 * pi) + 8, 1e-6);
  EXPECT_NEAR(flow["xmax.fx"], 10 * pi * pi, 1e-5);
  EXPECT_NEAR(flow["ymax.wall_shear"], 2, 1e-7);
  EXPECT_LT(flow.error("dye"), 1e-7);
}

// The outlet's pressure is thousands of times the drop along the pipe.
TEST(ParallelPlaneConditions, ADyeDoesNotLoosenTheFlowIntoAWindkessel) {
  Simulation flow(pipe + R"toml(
    boundary.xmin = { type = "flow-rate", flow_rate = "30*sin(3*t)" }
    boundary.xmax = { type = "windkessel", proximal = 1e4, distal = 1e5, capacitance = 1e-5 }
    scalar.dye = { diffusivity = 0.1, boundary.xmin.value = "sin(9*t)" }
  )toml",
                  {"time={ step = 0.05, end = 1 }", "solver.tolerance=1e-4"});
  for (int step = 0; const double rate : flow.run().history("xmax.flow_rate"))
    EXPECT_NEAR(rate / 30, std::sin(0.15 * ++step), 1e-4);
}

// The pipe's wall turns, and so does all the fluid, which adds no shear.
TEST(ParallelPlaneConditions, ASwirlingPipeHoldsItsBulkVelocity) {
  Simulation flow(
      pipe + "boundary.xmin = { type = 'periodic', partner = 'xmax' }",
      {"fluid.bulk_velocity=[1, 0]", "boundary.ymax={ type = 'velocity', velocity = [0, 0, 3] }"});
  EXPECT_NEAR(flow.run()["bulk_force"], 4, 1e-6);
  EXPECT_NEAR(flow["a.u"], 1.5, 1e-7);
  EXPECT_NEAR(flow["a.w"], 1.5, 1e-7);
  EXPECT_NEAR(flow["ymax.wall_shear"], 2, 1e-6);
}

// Between radii 1 and 2, with the inner at a speed of 1, the shear there is 8 μ/3.
TEST(ParallelPlaneConditions, TheShearOfCircularCouetteFlow) {
  for (const auto& [order, tolerance] : {std::pair(1, 0.02), std::pair(4, 1e-5)}) {
    Simulation flow(pipe + "boundary.xmin = { type = 'periodic', partner = 'xmax' }",
                    {"mesh.box={ min = [0, 1], max = [1, 2], cells = [3, 16] }", "output.probes={}",
                     fmt::format("discretization.order={}", order), "output.boundaries=['ymin']",
                     "boundary.ymin={ type = 'velocity', velocity = [0, 0, 1] }"});
    EXPECT_NEAR(flow.run()["ymin.wall_shear"], 4.0 / 3, tolerance);
    EXPECT_NEAR(flow.field("wall_shear_stress")[0][2], -4.0 / 3, tolerance);
  }
}

const std::string channel = R"toml(
  mesh.box = { max = [2, 1], cells = [4, 3] }
  homogeneous = { planes = 4, length = 3 }
  discretization.order = 2
  fluid.viscosity = 0.5
  time.scheme = "steady"
  boundary.default.type = "wall"
  output = { boundaries = ["xmax", "ymin"], fields = ["wall_shear_stress"], probes.a = [1, 0.5, 0.5] }
)toml";

TEST(ParallelPlaneConditions, AChannelHoldsABulkVelocityAtAnAngle) {
  Simulation flow(channel + "boundary.xmin = { type = 'periodic', partner = 'xmax' }",
                  {"fluid.bulk_velocity=[0.6, 0, 0.8]"});
  EXPECT_NEAR(flow.run()["bulk_force"], 6, 1e-6);
  EXPECT_NEAR(flow["a.w"], 1.2, 1e-7);
  EXPECT_NEAR(flow["ymin.wall_shear"], 3, 1e-6);
}

// With Q = t and R_d C = 1, P = R_p t + R_d (t − 1 + exp(−t)).
TEST(ParallelPlaneConditions, AWindkesselFillsInTime) {
  Simulation flow(channel + R"toml(
    boundary.xmin = { type = "flow-rate", flow_rate = "t" }
    boundary.xmax = { type = "windkessel", proximal = 2e3, distal = 4e3, capacitance = 2.5e-4 }
  )toml",
                  {"time={ step = 0.05, end = 1 }"});
  EXPECT_NEAR(flow.run()["xmax.flow_rate"], 1, 1e-4);
  EXPECT_NEAR(flow["xmax.pressure"], 2e3 + (4e3 * std::exp(-1)), 2);
}

// In a square duct the speed at the centre is 2.0963 times the mean, and the Poiseuille
// number 56.91.
TEST(ParallelPlaneConditions, AnInletBetweenEndsOrOnOneHasTheProfileOfADuct) {
  for (const auto& [inlet, outlet, column] :
       {std::tuple("xmin", "xmax", "a.u"), std::tuple("zmin", "zmax", "a.w")}) {
    Simulation flow(channel,
                    {"mesh.box={ cells = [3, 3] }", "discretization.order=4",
                     "homogeneous={ basis = 'legendre', planes = 11, length = 1 }",
                     fmt::format("boundary.{}={{ type = 'flow-rate', flow_rate = 1 }}", inlet),
                     fmt::format("boundary.{}={{ type = 'windkessel', proximal = 5 }}", outlet),
                     fmt::format("output.boundaries=['{}', '{}', 'ymin']", inlet, outlet),
                     "output.probes.a=[0.5, 0.5, 0.5]"});
    EXPECT_NEAR(flow.run()[column], 2.0963, 2e-3) << inlet;
    EXPECT_NEAR(flow[std::string(outlet) + ".flow_rate"], 1, 1e-7);
    EXPECT_NEAR(flow[std::string(outlet) + ".pressure"], 5, 0.02);
    EXPECT_NEAR(flow[std::string(inlet) + ".pressure"], 5 + (56.91 / 4), 0.05);
    EXPECT_NEAR(flow["ymin.wall_shear"], 56.91 / 16, 0.05);
  }
}

}  // namespace
}  // namespace rotini::test
