// Steady solves and long steps with default settings, on meshes that are flat, fine or graded.

#include <fmt/format.h>

#include "phasta_core/mesh/box.hpp"
#include "tests/support/simulation.hpp"

namespace rotini::test {
namespace {

IterationCounts counts_of(const Simulation& run) { return run.solver().effort().iterations; }

void expect_few_iterations(const Simulation& run, int most_nonlinear) {
  const auto [nonlinear, linear] = counts_of(run);
  EXPECT_LE(nonlinear, most_nonlinear);
  EXPECT_LE(linear, 30 * nonlinear);
}

/// A box of unit height whose cells grow from y = 0 by a constant factor, this much in all.
Mesh graded_box(BoxSettings box, double growth) {
  Mesh mesh = make_box(box);
  for (Vec3& point : mesh.points) point[1] = (std::pow(growth, point[1]) - 1) / (growth - 1);
  return mesh;
}

const std::string channel = R"(
  fluid.viscosity = 0.01
  boundary.xmin = { type = "flow-rate", flow_rate = 1 }
  boundary.xmax.type = "outflow"
  boundary.default.type = "wall"
  output.boundaries = ["xmin"]
)";
const std::string steady = "time.scheme = 'steady'\n";

// Poiseuille's pressure drop is 12 μ Q L/H³. Linear cells of height h add about h².
TEST(ParallelSteady, FlatCellsGivePoiseuillesPressureDrop) {
  for (const auto& [length, along, across, shape] : {std::tuple{4.0, 8, 600, Shape::quadrilateral},
                                                     {7e4, 50, 10, Shape::quadrilateral},
                                                     {1e5, 50, 10, Shape::quadrilateral},
                                                     {1e3, 10, 10, Shape::triangle}}) {
    SCOPED_TRACE(length);
    Simulation run(make_box({.max = {length, 1, 1}, .cells = {along, across, 1}, .shape = shape}),
                   steady + channel);
    EXPECT_NEAR(run.run()["xmin.pressure"] / (0.12 * length), 1, 0.02);
    expect_few_iterations(run, 9);
  }
}

TEST(ParallelSteady, SoDoLongTimeSteps) {
  Simulation run(make_box({.max = {4, 1, 1}, .cells = {8, 600, 1}, .shape = Shape::quadrilateral}),
                 channel + "time = { scheme = 'backward-euler', step = 100, end = 600 }");
  EXPECT_NEAR(run.run()["xmin.pressure"] / 0.48, 1, 1e-3);
  EXPECT_EQ(run.history("xmin.pressure").size(), 6U);
  expect_few_iterations(run, 24);
}

// With suction V the boundary layer is u = 1 − exp(−V y/ν), and its wall shear stress is ρ V. A
// scalar with the same diffusivity has the same profile.
TEST(ParallelSteady, ABoundaryLayerConvergesAtAnyStretching) {
  const std::string suction = steady + R"toml(
    fluid.viscosity = 1e-4
    boundary.ymin = { type = "velocity", velocity = [0, -0.01] }
    boundary.xmin = { type = "velocity", velocity = ["1 - exp(-100*y)", -0.01] }
    boundary.ymax = { type = "velocity", velocity = [1, -0.01] }
    boundary.xmax.type = "outflow"
    exact.velocity = ["1 - exp(-100*y)", -0.01]
    [scalar.T]
    diffusivity = 1e-4
    exact = "1 - exp(-100*y)"
    boundary = { ymin.value = 0, ymax.value = 1, xmin.value = "1 - exp(-100*y)" }
  )toml";
  for (const double growth : {1e3, 1e7}) {  // aspect ratios up to 500 and 2e6
    for (const auto& [shape, order] :
         {std::pair{Shape::quadrilateral, 1}, {Shape::triangle, 1}, {Shape::quadrilateral, 2}}) {
      SCOPED_TRACE(fmt::format("growth {}, order {}", growth, order));
      Simulation run(graded_box({.cells = {16 / order, 60 / order, 1}, .shape = shape}, growth),
                     suction, {fmt::format("discretization.order={}", order)});
      EXPECT_LT(run.run().error("velocity"), 3e-3);
      EXPECT_LT(run.error("T"), 3e-3);
      expect_few_iterations(run, 10);
    }
  }
}

const std::string cavity = steady + R"(
  boundary.ymax = { type = "velocity", velocity = [1, 0] }
  boundary.default.type = "wall"
)";

Mesh square(int cells) {
  return make_box({.cells = {cells, cells, 1}, .shape = Shape::quadrilateral});
}

TEST(ParallelSteady, IterationsHardlyGrowWithTheMesh) {
  const auto linear = [](int cells) {
    return counts_of(Simulation(square(cells), cavity + "fluid.viscosity = 0.01").run()).linear;
  };
  EXPECT_LE(linear(128), 2 * linear(32));
}

TEST(SteadyStart, AFlowFromRestCostsAboutAsMuchAsOneFromTheFreeStream) {
  const Mesh mesh = graded_box({.cells = {30, 40, 1}, .shape = Shape::quadrilateral}, 1e4);
  const std::string plate = steady + R"(
    fluid.viscosity = 1e-5
    boundary.xmin = { type = "velocity", velocity = [1, 0] }
    boundary.ymin.type = "wall"
    boundary.default.type = "outflow"
    output.boundaries = ["ymin"]
  )";
  Simulation from_rest(mesh, plate);
  Simulation from_stream(mesh, plate + "initial.velocity = [1, 0]");
  EXPECT_NEAR(from_rest.run()["ymin.fx"] / from_stream.run()["ymin.fx"], 1, 1e-6);
  EXPECT_LE(counts_of(from_rest).nonlinear, counts_of(from_stream).nonlinear + 2);
}

TEST(SteadyStart, AFluidThatThinsByEightOrdersConverges) {
  Simulation run(square(24), cavity + R"(
    [fluid.viscosity]
    model = "carreau-yasuda"
    zero_shear = 1e6
    infinite_shear = 1e-2
    time = 1e6
    index = 0.05
  )");
  expect_few_iterations(run.run(), 100);
}

}  // namespace
}  // namespace rotini::test
