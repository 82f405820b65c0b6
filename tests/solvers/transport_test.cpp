#include <fmt/format.h>

#include <algorithm>

#include "phasta_core/mesh/box.hpp"
#include "tests/support/simulation.hpp"

namespace rotini::test {
namespace {

class Transport : public FlowTest {};
class ParallelTransport : public FlowTest {};
FOR_ALL_SHAPES(Transport);
FOR_ALL_SHAPES(ParallelTransport);

/// s = sin(2x + y) + 2, with each kind of boundary that is named.
std::string manufactured(const std::string& kind, const std::string& velocity) {
  const auto side = [&](const char* slope) {
    if (kind == "value") return std::string("{ value = 'sin(2*x + y) + 2' }");
    const char* const robin = kind == "robin" ? "(3 + y)" : "0";
    return fmt::format(
        "{{ robin = '{0}', flux = '(1 + x)*{1}*cos(2*x + y) + {0}*(sin(2*x + y) + 2)' }}", robin,
        slope);
  };
  return fmt::format(R"toml(
    problem.kind = "transport"
    time.scheme = "steady"
    solver.tolerance = 1e-11
    [scalar.s]
    velocity = {}
    diffusivity = "1 + x"
    reaction = "2 + y"
    source = "(2*(1 + y) - x - 2)*cos(2*x + y) + 5*(1 + x)*sin(2*x + y) + (2 + y)*(sin(2*x + y) + 2)"
    exact = "sin(2*x + y) + 2"
    boundary = {{ xmin = {}, xmax = {}, ymin = {}, ymax = {} }})toml",
                     velocity, side("(-2)"), side("2"), side("(-1)"), side("1"));
}

TEST_P(Transport, ConvergesAtItsOrderWithEachKindOfBoundary) {
  for (const char* kind : {"value", "flux", "robin"}) {
    for (const int order : {1, 2, 3}) {
      const auto error = [&](int cells) {
        return Simulation(unit_box(shape(), cells), manufactured(kind, vector("1 + y", "-x")),
                          {fmt::format("discretization.order={}", order)})
            .run()
            .error("s");
      };
      const int cells = (order == 1 ? 6 : 2) * (dimension() == 2 ? 2 : 1);
      EXPECT_GT(std::log2(error(cells) / error(2 * cells)), order + 0.75)
          << kind << " at order " << order;
    }
  }
}

TEST_P(ParallelTransport, ALinearFieldHasItsExactFluxes) {
  for (const int order : {1, 3}) {
    Simulation flow(with_shuffled_vertices(distorted_box(shape(), 3), 2),
                    fmt::format(R"(
      problem.kind = "transport"
      discretization.order = {}
      time.scheme = "steady"
      solver.tolerance = 1e-12
      output = {{ boundaries = ["xmin", "xmax", "ymin"], probes.a = {} }}
      [scalar.s]
      velocity = {}
      diffusivity = 0.5
      source = 6
      exact = "1 + 2*x"
      boundary = {{ xmin.value = 1, xmax = {{ robin = 2, flux = 7 }} }})",
                                order, vector("0.3", "0.4"), vector("3", "1")));
    EXPECT_LT(flow.run().error("s"), 1e-9);
    EXPECT_NEAR(flow["xmin.s_flux"], -1, 1e-9);
    EXPECT_NEAR(flow["xmax.s_flux"], 1, 1e-9);
    EXPECT_EQ(flow["ymin.s_flux"], 0);
    EXPECT_NEAR(flow["a.s"], 1.6, 1e-9);
    EXPECT_NEAR(flow["s.mean"], 2, 1e-9);
  }
}

TEST_P(Transport, CapturingKeepsASkewStepWithinItsRange) {
  const auto overshoot = [](const char* capturing) {
    const int cells = dimension() == 2 ? 30 : 10;
    Simulation flow(distorted_box(shape(), cells),
                    fmt::format(R"toml(
      problem.kind = "transport"
      time.scheme = "steady"
      [scalar.s]
      velocity = {}
      diffusivity = {}
      capturing = {}
      boundary = {{ xmin.value = "y > 0.21 ? 1 : 0", ymin.value = 0 }})toml",
                                vector("0.8", "0.6"), 0.5e-6 / cells, capturing));
    flow.run();
    return std::max(flow["s.max"] - 1, -flow["s.min"]);
  };
  EXPECT_GT(overshoot("false"), 0.04);
  EXPECT_LT(overshoot("true"), 0.02);
}

TEST(TransientTransport, IsOfSecondOrderInTime) {
  const auto error = [](double step) {
    return Simulation(unit_box(Shape::quadrilateral, 3), fmt::format(R"toml(
      problem.kind = "transport"
      discretization.tau_time_constant = 0
      time = {{ step = {}, end = 1 }}
      solver.tolerance = 1e-10
      [scalar.s]
      velocity = ["cos(t)", 0]
      diffusivity = 0.1
      reaction = "t"
      source = "3*x*cos(3*t) + cos(t)*sin(3*t) + t*x*sin(3*t)"
      exact = "x*sin(3*t)"
      boundary = {{ xmin.value = 0, xmax = {{ robin = 1, flux = "1.1*sin(3*t)" }} }})toml",
                                                                     step))
        .run()
        .error("s");
  };
  EXPECT_GT(std::log2(error(0.02) / error(0.01)), 1.9);
}

TEST(TransientTransport, CapturingKeepsAMovingBlobWithinItsRange) {
  Simulation flow(unit_box(Shape::triangle, 24), R"toml(
    boundary.xmin = { type = "periodic", partner = "xmax" }
    boundary.ymin = { type = "periodic", partner = "ymax" }
    problem.kind = "transport"
    time = { step = 0.01, end = 0.6 }
    [scalar.s]
    velocity = [1, -0.5]
    diffusivity = 0
    capturing = true
    initial = "(x - 0.5)^2 + (y - 0.5)^2 < 0.08 ? 1 : 0")toml");
  flow.run();
  EXPECT_LT(flow["s.max"], 1.02);
  EXPECT_GT(flow["s.max"], 0.8);
  EXPECT_GT(flow["s.min"], -0.02);
  EXPECT_NEAR(flow["s.mean"], flow.history("s.mean")[0], 1e-5);
}

TEST(TransientTransport, CapturingSparesASmoothWave) {
  const auto error = [](int cells) {
    return Simulation(
               make_box(
                   {.max = {1, 0.05, 0}, .cells = {cells, 1, 1}, .shape = Shape::quadrilateral}),
               fmt::format(R"toml(
      problem.kind = "transport"
      time = {{ step = {}, end = 1 }}
      boundary.xmin = {{ type = "periodic", partner = "xmax" }}
      scalar.s = {{ velocity = [1, 0], diffusivity = 0, capturing = true, initial = "sin(2*pi*x)", exact = "sin(2*pi*x)" }})toml",
                           0.5 / cells))
        .run()
        .error("s");
  };
  EXPECT_GT(std::log2(error(128) / error(256)), 1.9);
}

TEST(ParallelScalars, AdjoiningValuesShareTheirFluxesRightly) {
  Simulation flow(unit_box(Shape::hexahedron, 2), R"(
    problem.kind = "transport"
    time.scheme = "steady"
    scalar.s = { diffusivity = 1, boundary.default.value = "x + 2*y" }
    output.boundaries = ["xmin", "ymin", "zmin"])");
  EXPECT_NEAR(flow.run()["xmin.s_flux"], -1, 1e-7);
  EXPECT_NEAR(flow["ymin.s_flux"], -2, 1e-7);
  EXPECT_NEAR(flow["zmin.s_flux"], 0, 1e-7);
}

TEST(ParallelScalars, AStratifiedFluidAtRestOnlyConducts) {
  Simulation flow(unit_box(Shape::quadrilateral, 8), R"(
    fluid.viscosity = 1e-3
    time = { step = 2, end = 40 }
    solver.tolerance = 1e-8
    boundary.default.type = "wall"
    scalar.T = { diffusivity = 1e-3, buoyancy = [0, 1], initial = "y", boundary = { ymin.value = 0, ymax.value = 1 } }
    output.boundaries = ["ymax"])");
  EXPECT_NEAR(flow.run()["ymax.T_flux"], 1e-3, 1e-6);
}

TEST(ScalarBackflow, StaysBounded) {
  Simulation flow(make_box({.max = {2, 1, 0}, .cells = {6, 3, 1}, .shape = Shape::quadrilateral}),
                  R"toml(
    discretization.order = 4
    fluid.viscosity = 0.02
    time = { step = 0.05, end = 13 }
    boundary = { xmin = { type = "flow-rate", flow_rate = "sin(t)" }, xmax.type = "outflow", default.type = "wall" }
    scalar.c = { diffusivity = 1e-4, initial = "y", boundary.xmin.value = 0.5 })toml");
  EXPECT_LT(std::ranges::max(flow.run().history("c.max")), 1.7);
  EXPECT_GT(std::ranges::min(flow.history("c.min")), -0.7);
}

TEST(ParallelScalars, ClosedStreamlinesNeedFewIterations) {
  Simulation flow(unit_box(Shape::quadrilateral, 100), R"toml(
    problem.kind = "transport"
    time.scheme = "steady"
    [scalar.s]
    velocity = ["sin(pi*x)*cos(pi*y)", "-cos(pi*x)*sin(pi*y)"]
    diffusivity = 4e-3
    boundary = { xmin.value = 1, xmax.value = 0 })toml");
  EXPECT_NEAR(flow.run()["s.mean"], 0.5, 1e-6);
  EXPECT_LT(flow.solver().effort().iterations.linear, 100);
}

constexpr const char* heated_cavity = R"toml(
  fluid = { density = 2, viscosity = 1.42 }
  time.scheme = "steady"
  boundary.default.type = "wall"
  output.boundaries = ["xmin", "xmax"]
  [scalar.T]
  diffusivity = 1
  initial = 300
  reference = 300
  buoyancy = [0, 7100]
  boundary = { xmin.value = 301, xmax.value = 300 })toml";

// At Ra = 1e4 the Nusselt number is 2.245: Hortmann and others.
TEST(ParallelScalars, AHeatedCavityConservesItsHeatOnAnyMesh) {
  for (const auto& [order, cells] : {std::pair(1, 48), {3, 8}}) {
    Simulation flow(distorted_box(Shape::triangle, cells), heated_cavity,
                    {fmt::format("discretization.order={}", order), "solver.tolerance=1e-11"});
    EXPECT_NEAR(flow.run()["xmin.T_flux"], 2.245, 0.01);
    EXPECT_NEAR(flow["xmin.T_flux"], -flow["xmax.T_flux"], 1e-7);
  }
}

TEST(ParallelScalars, BuoyancyIsImplicit) {
  // Each step is some twenty periods of the fastest gravity wave.
  Simulation flow(unit_box(Shape::quadrilateral, 24), heated_cavity,
                  {"time={ scheme = 'backward-euler', step = 1, end = 6, retry = false }"});
  EXPECT_NEAR(flow.run()["xmin.T_flux"], 2.245, 0.02);
}

TEST(ParallelScalars, APassiveOneIsAsAccurateInAnyUnits) {
  // The last two amounts lie beyond the range of single precision.
  for (const char* amount : {"1", "1e-45", "1e45"}) {
    Simulation carried(distorted_box(Shape::triangle, 6), R"toml(
      fluid.viscosity = 0.02
      time = { step = 0.05, end = 0.5 }
      initial.velocity = [1, 0]
      boundary.default = { type = "velocity", velocity = [1, 0] }
      [scalar.dye]
      diffusivity = 0.01
      initial = "amount*x"
      exact = "amount*(x - t)"
      boundary.default.value = "amount*(x - t)")toml",
                       {std::string("constants.amount=") + amount});
    EXPECT_LT(carried.run().error("dye"), 1e-4) << amount;
  }
}

TEST(ParallelScalars, APassiveOneLeavesTheFlowAlone) {
  const std::string channel = R"toml(
    fluid.viscosity = 0.02
    time = { step = 0.05, end = 0.5 }
    solver = { tolerance = 1e-10, max_correctors = 30 }
    boundary.xmin = { type = "velocity", velocity = ["4*y*(1 - y)", 0] }
    boundary.xmax.type = "outflow"
    boundary.default.type = "wall")toml";
  const Mesh mesh = distorted_box(Shape::quadrilateral, 8);
  Simulation carried(mesh, channel,
                     {"scalar.one={ diffusivity = 0, initial = 1, exact = 1 }",
                      "scalar.dye={ diffusivity = 0.01, boundary.xmin.value = 1 }"});
  EXPECT_LT(
      distance(carried.run().field("velocity"), Simulation(mesh, channel).run().field("velocity")),
      1e-8);
  EXPECT_LT(carried.error("one"), 1e-12);
  EXPECT_NEAR(carried["dye.mean"], 2.0 / 3 * 0.5, 0.1);  // what has flowed in, and some diffusion
}

}  // namespace
}  // namespace rotini::test
