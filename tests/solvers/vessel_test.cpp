#include <fmt/format.h>

#include <algorithm>
#include <complex>
#include <numbers>

#include "phasta_core/mesh/box.hpp"
#include "tests/support/simulation.hpp"

namespace rotini::test {
namespace {

using std::numbers::pi;

class ParallelInlet : public FlowTest {};
FOR_ALL_SHAPES(ParallelInlet);

TEST_P(ParallelInlet, EachProfileHasExactlyTheGivenFlow) {
  const Mat3 turn = rotation_matrix(dimension() == 2 ? Vec3{0, 0, 1} : Vec3{1, 2, 3}, 0.7);
  const Mesh mesh = mapped(distorted_box(shape(), 3), [&](const Vec3& x) {
    return turn * Vec3{x[0], x[1] * (1 + x[2]), x[2]};
  });
  for (const auto& [profile, order] :
       {std::pair("plug", 1), {"parabolic", 1}, {"womersley", 1}, {"womersley", 2}}) {
    Simulation flow(mesh, fmt::format(R"toml(
      discretization.order = {}
      fluid.viscosity = 0.1
      time = {{ step = 0.1, end = 0.2 }}
      boundary.xmin = {{ type = "flow-rate", flow_rate = "0.1 + sin(5*t)", profile = "{}" }}
      boundary.xmax.type = "outflow"
      boundary.default.type = "wall"
      output.boundaries = ["xmin"])toml",
                                      order, profile));
    EXPECT_NEAR(flow.run()["xmin.flow_rate"], -0.1 - std::sin(1), 1e-12) << profile;
  }
}

TEST_P(ParallelInlet, ASlipWallIsNoRim) {
  Simulation flow(distorted_box(shape(), 2), fmt::format(R"toml(
    discretization.order = 2
    fluid.viscosity = 0.5
    time.scheme = "steady"
    solver.tolerance = 1e-11
    boundary = {{ xmin = {{ type = "flow-rate", flow_rate = 2 }}, xmax.type = "outflow", ymin.type = "wall", default.type = "slip" }}
    exact.velocity = {}
    output = {{ boundaries = ["ymin"], fields = ["wall_shear_stress"] }})toml",
                                                         vector("3*y*(2 - y)", "0")));
  EXPECT_LT(flow.run().error("velocity"), 1e-8);
  EXPECT_NEAR(flow["ymin.wall_shear"], 3, 1e-5);
}

// In a square duct the peak is 2.0963 times the mean, by the Fourier series of Poisson's equation.
TEST(ParallelVessels, ASquareInletHasItsOwnDevelopedProfile) {
  Simulation flow(make_box({.cells = {1, 4, 4}}), R"(
    discretization.order = 4
    fluid.viscosity = 1
    time.scheme = "steady"
    boundary = { xmin = { type = "flow-rate", flow_rate = 1 }, xmax.type = "outflow", default.type = "wall" }
    output.probes.centre = [0, 0.5, 0.5])");
  EXPECT_NEAR(flow.run()["centre.u"], 2.0963, 1e-4);
}

// Between plates at y = ±1, u ∝ 1 − cosh(k y)/cosh k, with k² = iω/ν.
TEST(ParallelVessels, APulsatingInletIsDevelopedFromTheStart) {
  for (const double omega : {4, 400}) {
    Simulation flow(
        make_box({.min = {0, -1, 0}, .cells = {1, 16, 1}, .shape = Shape::quadrilateral}),
        fmt::format(R"toml(
      discretization.order = 5
      fluid = {{ density = 2, viscosity = 2 }}
      time = {{ step = {0}, end = {1} }}
      boundary.xmin = {{ type = "flow-rate", flow_rate = "1 + cos({2}*t)", profile = "womersley" }}
      boundary.xmax.type = "outflow"
      boundary.default.type = "wall"
      output.probes.near = [0, 0.9])toml",
                    0.1 / omega, 1 / omega, omega));
    const std::complex<double> k = std::sqrt(std::complex<double>(0, omega));
    const auto wave = (1.0 - std::cosh(0.9 * k) / std::cosh(k)) / (2.0 * (1.0 - std::tanh(k) / k));
    EXPECT_NEAR(flow.run()["near.u"], (0.75 * (1 - 0.81)) + (wave * std::polar(1.0, 1.0)).real(),
                1e-4)
        << omega;
  }
}

TEST(ParallelVessels, ARampHasNoPast) {
  for (const char* ramp : {"min(t^2, 1)", "sin(pi/2*min(t, 1))^2", "1 - exp(-t^2)", "sqrt(t)*t^2",
                           "min(t^2, 1)*cos(9*t)"}) {
    Simulation flow(unit_box(Shape::quadrilateral, 8), fmt::format(R"(
      fluid.viscosity = 0.01
      time = {{ step = 0.01, end = 0.01 }}
      boundary = {{ xmin = {{ type = "flow-rate", flow_rate = "{}", profile = "womersley" }}, xmax.type = "outflow", default.type = "wall" }}
      output.probes.centre = [0, 0.5])",
                                                                   ramp));
    EXPECT_NEAR(flow.run()["centre.u"], 0, 4e-4) << ramp;
  }
}

TEST(ParallelVessels, AnInletFollowsAnObliqueSlipWall) {
  Simulation flow(mapped(unit_box(Shape::triangle, 5),
                         [](const Vec3& x) { return Vec3{x[0], x[1] * (1 + x[0]), 0}; }),
                  R"(
    fluid.viscosity = 0.1
    time.scheme = "steady"
    boundary = { xmin = { type = "flow-rate", flow_rate = 1 }, xmax.type = "outflow", default.type = "slip" }
    output.boundaries = ["xmin", "ymax"])");
  EXPECT_NEAR(flow.run()["xmin.flow_rate"], -1, 1e-12);
  EXPECT_NEAR(flow["ymax.flow_rate"], 0, 1e-12);
}

constexpr const char* duct = R"toml(
  fluid.viscosity = 0.1
  time = { step = 0.005, end = 1, retry = false }
  boundary.xmin = { type = "flow-rate", flow_rate = "1 + sin(2*pi*t)" }
  boundary.xmax = { type = "windkessel", proximal = 0.1, capacitance = 0.25, distal = 1, pressure = 5 }
  boundary.default.type = "slip"
  output.boundaries = ["xmax", "ymax"])toml";

TEST(ParallelVessels, AWindkesselHasItsExactResponse) {
  for (const char* order : {"discretization.order=1", "discretization.order=2"}) {
    Simulation flow(unit_box(Shape::quadrilateral, 4), duct, {order, "initial.velocity=[1, 0]"});
    const std::vector<double>& found = flow.run().history("xmax.pressure");
    const double lag = 2 * pi * 0.25;
    for (int step = 0; step < count(found); ++step) {
      const double t = flow.history("time")[step];
      const double decay = std::exp(-t / 0.25);
      const double stored =
          1 - decay +
          ((std::sin(2 * pi * t) - lag * std::cos(2 * pi * t) + lag * decay) / (1 + lag * lag));
      EXPECT_NEAR(found[step], 5 + (0.1 * (1 + std::sin(2 * pi * t))) + stored, 5e-4) << t;
    }
    EXPECT_NEAR(flow["xmax.fx"], flow["xmax.pressure"], 5e-4);
  }
}

TEST(ParallelVessels, NoResistanceLimitsTheStep) {
  for (const char* scheme :
       {"time={ step = 0.05, end = 1, retry = false }", "time={ scheme = 'steady' }"}) {
    for (const double resistance : {1e4, 1e9}) {
      Simulation flow(
          unit_box(Shape::triangle, 10), duct,
          {scheme, "boundary.default.type=wall",
           fmt::format("boundary.xmax={{ type = 'windkessel', proximal = {} }}", 3 * resistance),
           fmt::format("boundary.ymax={{ type = 'windkessel', proximal = {} }}", resistance)});
      EXPECT_NEAR(flow.run()["xmax.flow_rate"], 0.25, 1e-3);
      EXPECT_NEAR(flow["ymax.pressure"] / resistance, 0.75, 0.015);
      EXPECT_LT(flow.solver().effort().iterations.nonlinear, 90);
    }
  }
}

constexpr const char* channel = R"toml(
  time.scheme = "steady"
  boundary = { xmin = { type = "periodic", partner = "xmax" }, default.type = "wall" }
  output = { boundaries = ["ymin"], fields = ["wall_shear_stress"], probes.centre = [0.5, 0] }
  [fluid]
  density = 3
)toml";

Mesh gap(int cells) {
  return make_box({.min = {0, -1, 0}, .cells = {2, cells, 1}, .shape = Shape::quadrilateral});
}

TEST(ParallelViscosity, APowerLawHasItsProfile) {
  for (const double index : {0.3, 0.5, 1.5}) {
    for (const auto& [order, cells] : {std::pair(1, 40), {4, 8}}) {
      Simulation flow(gap(cells),
                      channel + fmt::format(R"toml(
        viscosity = {{ model = "power-law", consistency = 2, index = {0} }}
        body_force = [3, 0]
        [exact]
        velocity = ["{0}/({0} + 1)*1.5^(1/{0})*(1 - abs(y)^(1 + 1/{0}))", 0])toml",
                                            index),
                      {fmt::format("discretization.order={}", order)});
      EXPECT_LT(flow.run().error("velocity"), 3e-3) << index << " at order " << order;
      EXPECT_NEAR(flow["ymin.wall_shear"], 3, 0.01);
    }
  }
}

TEST(ParallelViscosity, AStronglyThinningFluidDevelopsFromRest) {
  Simulation flow(make_box({.min = {0, -1, 0},
                            .max = {16, 1, 0},
                            .cells = {32, 24, 1},
                            .shape = Shape::quadrilateral}),
                  R"(
    fluid.viscosity = { model = "power-law", consistency = 0.3, index = 0.25, least_shear_rate = 1e-6 }
    time.scheme = "steady"
    boundary = { xmin = { type = "flow-rate", flow_rate = 2 }, xmax.type = "outflow", default.type = "wall" }
    output.probes.centre = [13, 0])");
  EXPECT_NEAR(flow.run()["centre.u"], 1.5 / 1.25, 0.012);  // (2n + 1)/(n + 1)
}

TEST(ParallelViscosity, CarreauAndYasudasLawGivesTheStressOfAShear) {
  const double viscosity = 0.1 + (0.9 * std::pow(1 + std::pow(2 * 1.5, 0.64), (0.2 - 1) / 0.64));
  for (const char* order : {"discretization.order=1", "discretization.order=2"}) {
    Simulation flow(
        gap(4),
        channel +
            std::string(
                R"(viscosity = { model = "carreau-yasuda", zero_shear = 1, infinite_shear = 0.1, time = 2, index = 0.2, transition = 0.64 })"),
        {order, "boundary.ymax={ type = 'velocity', velocity = [3, 0] }",
         "solver.tolerance=1e-11"});
    EXPECT_NEAR(flow.run()["ymin.fx"], 1.5 * viscosity, 1e-8);
    EXPECT_NEAR(flow.field("viscosity")[0][0], viscosity, 1e-8);
    EXPECT_NEAR(flow.field("wall_shear_stress").front()[0], 1.5 * viscosity, 1e-8);
    EXPECT_NEAR(flow.field("wall_shear_stress").back()[0], -1.5 * viscosity, 1e-8);
  }
}

TEST(ParallelBulkVelocity, HoldsInEachStepAndFindsTheForce) {
  for (const char* scheme : {"time={ scheme = 'steady' }", "time={ step = 0.2, end = 8 }"}) {
    Simulation flow(gap(4), channel + std::string("viscosity = 2\nbulk_velocity = [-0.5, 0]"),
                    {scheme, "discretization.order=2", "output.boundaries=['xmin']"});
    EXPECT_NEAR(flow.run()["bulk_force"], 3, 1e-4);
    EXPECT_NEAR(flow["centre.u"], -0.75, 1e-5);
    if (flow["dt"] == 0) continue;
    EXPECT_THAT(flow.history("xmin.flow_rate"), testing::Each(testing::DoubleNear(1, 1e-4)));
  }
}

}  // namespace
}  // namespace rotini::test
