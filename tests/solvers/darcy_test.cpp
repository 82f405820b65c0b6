#include <gmock/gmock.h>

#include <numbers>

#include "solvers/darcy/coarse_grid.hpp"
#include "tests/support/simulation.hpp"

namespace rotini::test {
namespace {

const std::string darcy = "problem.kind = 'darcy'\nsolver.tolerance = 1e-13\n";
const std::string left_to_right = R"toml(
    boundary.xmin = { type = "pressure", pressure = 1 }
    boundary.xmax = { type = "pressure", pressure = 0 }
    boundary.default.type = "wall"
    output.boundaries = ["xmin", "xmax"]
    )toml";
constexpr std::array preconditioners{"multigrid", "two-level", "none"};

std::string cells(int dimension, int size) {
  return fmt::format("mesh.box.cells={}", toml_vector(size * Vec3(1, 1, 1), dimension));
}

TEST(ParallelDarcy, LayersGiveTheExactFlux) {
  const double along = (0.2 * 1e3) + (0.5 * 1e-3) + (0.3 * 7);
  const double across = 1 / ((0.2 / 1e3) + (0.5 / 1e-3) + (0.3 / 7));
  for (const char* preconditioner : preconditioners) {
    for (const int dimension : {2, 3}) {
      for (const char axis : {'x', 'y'}) {
        Simulation run(
            darcy + left_to_right + "darcy.upscale = true",
            {cells(dimension, 10), fmt::format("darcy.preconditioner={}", preconditioner),
             fmt::format("darcy.mobility={0} < 0.2 ? 1e3 : {0} < 0.7 ? 1e-3 : 7", axis)});
        run.run();
        EXPECT_NEAR(run["xmax.flow_rate"] / (axis == 'x' ? across : along), 1, 1e-10);
        EXPECT_NEAR(run["effective_mobility.x"] / (axis == 'x' ? across : along), 1, 1e-10);
        EXPECT_NEAR(run["effective_mobility.y"] / (axis == 'x' ? along : across), 1, 1e-10);
      }
    }
  }
}

TEST(ParallelDarcy, ALinearPressureIsExactWithAFullTensor) {
  Simulation run(darcy + R"toml(
      mesh.box = { min = [1, 0, -1], max = [2, 3, 1], cells = [3, 5, 2] }
      darcy.mobility = [[3, 1, -0.5], [1, 2, 0.25], [-0.5, 0.25, 1]]
      boundary.xmin = { type = "flux", flux = 3.5 }
      boundary.zmax = { type = "flux", flux = -3 }
      boundary.default = { type = "pressure", pressure = "1e3 + x + 2*y + 3*z" }
      exact = { velocity = [-3.5, -5.75, -3], pressure = "1e3 + x + 2*y + 3*z" }
      output = { boundaries = ["xmin", "ymax"], probes.a = [1.1, 2.9, 0] })toml");
  run.run();
  EXPECT_LT(run.error("velocity"), 1e-11);
  EXPECT_LT(run.error("pressure_at_centres"), 1e-14);
  EXPECT_NEAR(run["a.p"], 1006.9, 1e-10);
  EXPECT_NEAR(run["a.v"], -5.75, 1e-10);
  EXPECT_NEAR(run["xmin.pressure"], 1004, 1e-10);
  EXPECT_NEAR(run["ymax.flow_rate"], -11.5, 1e-10);
}

TEST(ParallelDarcy, ManufacturedSolutionsConvergeAtTheirOrders) {
  const std::string enclosed = R"toml(
      darcy.mobility = "1 + x"
      darcy.source = "pi*cos(pi*y)*(2*pi*(1 + x)*cos(pi*x) + sin(pi*x))"
      boundary.default.type = "wall"
      exact.pressure = "5 + cos(pi*x)*cos(pi*y)"
      exact.velocity = ["pi*(1 + x)*sin(pi*x)*cos(pi*y)", "pi*(1 + x)*cos(pi*x)*sin(pi*y)"])toml";
  const std::string tensor = R"toml(
      darcy.mobility = [["2 + x", "y"], ["y", 3]]
      darcy.source = "exp(x)*((8 - x)*sin(2*y) - 4*y*cos(2*y))"
      boundary.xmax = { type = "flux", flux = "-exp(x)*((2 + x)*sin(2*y) + 2*y*cos(2*y))" }
      boundary.default = { type = "pressure", pressure = "exp(x)*sin(2*y)" }
      exact.pressure = "exp(x)*sin(2*y)"
      exact.velocity = ["-exp(x)*((2 + x)*sin(2*y) + 2*y*cos(2*y))",
                        "-exp(x)*(y*sin(2*y) + 6*cos(2*y))"])toml";
  const std::string solid = R"toml(
      darcy = { mobility = [1, 2, "1 + z"], source = "sin(x + y + z)*(4 + z) - cos(x + y + z)" }
      boundary.default = { type = "pressure", pressure = "sin(x + y + z)" }
      exact.pressure = "sin(x + y + z)"
      exact.velocity = ["-cos(x + y + z)", "-2*cos(x + y + z)", "-(1 + z)*cos(x + y + z)"])toml";
  for (const auto& [text, dimension] : {std::pair(enclosed, 2), {tensor, 2}, {solid, 3}}) {
    Simulation coarse(darcy + text, {cells(dimension, dimension == 2 ? 16 : 8)});
    Simulation fine(darcy + text, {cells(dimension, dimension == 2 ? 16 : 8), "mesh.refine=1"});
    coarse.run();
    EXPECT_LT(fine.run()["mass_defect"], 1e-12);
    const auto order = [&](const char* name) {
      return std::log2(coarse.error(name) / fine.error(name));
    };
    EXPECT_NEAR(order("pressure"), 1, 0.05);
    EXPECT_NEAR(order("velocity"), 1, 0.05);
    EXPECT_NEAR(order("pressure_at_centres"), 2, 0.1);
    EXPECT_NEAR(order("velocity_at_centres"), 2, 0.2);
  }
}

TEST(ParallelDarcy, APairOfWellsHasTheLogarithmicPressure) {
  // A quarter of a five-spot. By Muskat's formula, with the wells sqrt(2) apart, the difference
  // between circles of radius r is (4/π) (ln(sqrt(2)/r) − 0.6190).
  for (const char* preconditioner : preconditioners) {
    Simulation run(darcy + R"toml(
        mesh.box.cells = [50, 50]
        darcy.mobility = 1
        darcy.wells = { in = { position = [0, 0], rate = 1 }, out = { position = [1, 1], rate = -1 } }
        boundary.default.type = "wall"
        output.probes = { near = [0.11, 0.11], far = [0.89, 0.89] })toml",
                   {fmt::format("darcy.preconditioner={}", preconditioner)});
    run.run();
    EXPECT_NEAR(run["near.p"] - run["far.p"], 4 / std::numbers::pi * (std::log(1 / 0.11) - 0.6190),
                5e-3);
    EXPECT_NEAR(run["in.well_pressure"], -run["out.well_pressure"], 1e-10);
  }
}

TEST(ParallelDarcy, AGridMayHaveFewerCellsThanRanks) {
  for (const char* preconditioner : preconditioners) {
    for (const char* size : {"[1, 1]", "[2, 1, 1]", "[1, 7]"}) {
      Simulation run(darcy + left_to_right + "darcy = { mobility = 2, source = 1 }",
                     {fmt::format("mesh.box.cells={}", size),
                      fmt::format("darcy.preconditioner={}", preconditioner)});
      EXPECT_NEAR(run.run()["xmax.flow_rate"], 2.5, 1e-12);
    }
  }
}

TEST(ParallelDarcy, TwoLevelsKeepTheIterationsBounded) {
  const auto iterations = [](int size, const char* setting) {
    return static_cast<double>(
        Simulation(left_to_right + "problem.kind = 'darcy'\ndarcy = { mobility = 1, source = "
                                   "'x*y', preconditioner = 'two-level' }",
                   {cells(2, size), setting})
            .run()
            .solver()
            .effort()
            .iterations.linear);
  };
  for (const char* setting : {"darcy.coarse_matrix=averaged", "darcy.coarse_matrix=accumulated"})
    EXPECT_LT(iterations(127, setting), 1.3 * iterations(33, setting));
  EXPECT_GT(iterations(127, "darcy.preconditioner=none"),
            3 * iterations(33, "darcy.preconditioner=none"));
}

TEST(CoarseGrid, TransfersThreeVelocitiesToFive) {
  // Two coarse cells of two fine ones each: the middle velocity is shared, and the others are
  // means.
  const CoarseGrid coarse({.size = {4, 1, 1}}, {2, 1, 1});
  const std::array<std::array<double, 3>, 5> expected{
      {{1, 0, 0}, {0.5, 0.5, 0}, {0, 1, 0}, {0, 0.5, 0.5}, {0, 0, 1}}};
  for (int cell = 0; cell < 4; ++cell) {
    EXPECT_EQ(coarse.number_of({cell, 0, 0}), cell / 2);
    for (int side = 0; side < 2; ++side) {
      std::array<double, 3> row{};
      for (const auto& [face, weight] : coarse.transfer({cell, 0, 0}, side)) row.at(face) += weight;
      EXPECT_EQ(row, expected[cell + side]);
    }
  }
}

TEST(CoarseGrid, HasItsOwnMatricesWhereTheMobilityIsUniform) {
  const Grid fine{3, {7, 4, 5}, {}, {0.5, 0.25, 2}};
  const Grid::Place block{3, 4, 2};
  const Mat3 mobility{{3, 1, -0.5}, {1, 2, 0.25}, {-0.5, 0.25, 1}};
  MobilitySettings settings;
  for (int k = 0; k < 9; ++k) settings.formulas.emplace_back(mobility[k / 3][k % 3]);
  const PorousMedium medium(Communicator(MPI_COMM_SELF), fine, settings);
  const CoarseGrid coarse(fine, block);
  for (const CoarseMatrix kind : {CoarseMatrix::averaged, CoarseMatrix::accumulated}) {
    const auto matrices = coarse_matrices(medium, coarse, kind);
    EXPECT_EQ(matrices.size(), 9);
    for (const auto& [number, own] : matrices) {
      Vec3 size;
      for (int d = 0; d < 3; ++d) {
        size[d] = fine.spacing[d] *
                  std::min(block[d],
                           fine.size[d] - (block[d] * Grid::place_in(coarse.size(), number)[d]));
      }
      const double volume = size[0] * size[1] * size[2];
      for (int k = 0; k < 36; ++k) {
        const auto [row, column] = std::div(k, 6);
        const double share = row == column ? 1.0 / 3 : row / 2 == column / 2 ? 1.0 / 6 : 0.25;
        EXPECT_NEAR(own.a[row][column], share * volume * inverse(mobility)[row / 2][column / 2],
                    1e-13);
        EXPECT_NEAR(own.b[row], (row % 2 == 0 ? 1 : -1) * volume / size[row / 2], 1e-13);
      }
    }
  }
}

}  // namespace
}  // namespace rotini::test
