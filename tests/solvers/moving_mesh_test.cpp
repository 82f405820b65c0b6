// Free surfaces and displaced walls, against exact solutions.

#include <numbers>

#include "phasta_core/mesh/box.hpp"
#include "tests/support/simulation.hpp"

namespace rotini::test {
namespace {

using std::numbers::pi;

/// The period and the decay rate of a signal, from its turning points once the start has settled.
std::pair<double, double> swing_of(const Simulation& flow, const std::string& column) {
  const std::vector<double>& y = flow.history(column);
  const std::vector<double>& t = flow.history("time");
  std::vector<std::pair<double, double>> turns;
  for (int i = 1; i + 1 < count(y); ++i) {
    if (t[i] < 0.1 * t.back() || (y[i] - y[i - 1]) * (y[i + 1] - y[i]) >= 0) continue;
    const double slope = (y[i + 1] - y[i - 1]) / 2;
    const double offset = -slope / (y[i + 1] - 2 * y[i] + y[i - 1]);
    turns.emplace_back(t[i] + (offset * (t[i + 1] - t[i])), y[i] + (slope * offset / 2));
  }
  if (turns.size() < 4) return {NAN, NAN};
  const int periods = (count(turns) - 2) / 2;
  const auto height = [&](int k) { return std::abs(turns[k + 1].second - turns[k].second); };
  const double span = turns[flat(2, periods)].first - turns[0].first;
  return {span / periods, std::log(height(0) / height(2 * periods)) / span};
}

double volume_drift(const Simulation& flow) {
  const auto [least, most] = std::ranges::minmax(flow.history("volume"));
  return (most / least) - 1;
}

const std::string dyed_tank = R"toml(
  mesh.box = { max = [1, 0.5], cells = [16, 8], shape = "triangle" }
  fluid = { viscosity = 1e-4, gravity = [0, -9.81] }
  time = { step = 0.02, end = 1.2 }
  solver.tolerance = 1e-7
  initial.velocity = ["-0.07*sin(pi*x)*cosh(pi*y)", "0.07*cos(pi*x)*sinh(pi*y)"]
  boundary.ymax.type = "free-surface"
  boundary.default.type = "slip"
  output.boundaries = ["xmin"]
  scalar.dye = { diffusivity = 1e-4, initial = "x + 2*y" }
  scalar.same = { diffusivity = 1e-4, initial = 300 }
)toml";

TEST(ParallelScalarOnAMovingMesh, KeepsItsIntegralWhileTheWaterSloshes) {
  Simulation flow(dyed_tank);
  EXPECT_GT(std::ranges::max(flow.run().history("xmin.ymax")), 0.525);
  for (int step = 0; const double mean : flow.history("dye.mean"))
    EXPECT_NEAR(mean * flow.history("volume")[step++] / 0.5, 1, 1e-6);
  EXPECT_NEAR(flow["same.min"], 300, 1e-8);
  EXPECT_NEAR(flow["same.max"], 300, 1e-8);
}

TEST(ParallelTank, ASlipFloorBearsTheWeightFromTheFirstStep) {
  Simulation flow(dyed_tank, {"time.end=0.06", "output.boundaries=['ymin']", "initial={}",
                              "fluid.gravity=[0.1, -9.81]"});
  ASSERT_EQ(flow.run().history("ymin.fy").size(), 3);
  for (const double force : flow.history("ymin.fy")) EXPECT_NEAR(force, -9.81 * 0.5, 5e-3);
}

// A wall moves along itself, and drags the mesh through a fluid at rest. Its stratification stays.
TEST(ParallelScalarOnAMovingMesh, StaysWhereTheFluidDoes) {
  Simulation flow(R"toml(
    mesh.box = { cells = [6, 6], shape = "triangle" }
    fluid.viscosity = 0.01
    time = { step = 0.05, end = 1 }
    solver.tolerance = 1e-9
    boundary.ymin = { type = "velocity", velocity = [0, 0], displacement = ["0.3*x*(1 - x)*sin(3*t)", 0] }
    boundary.default.type = "wall"
    scalar.s = { diffusivity = 0.1, initial = "x", source = "2*x*t", exact = "x*(1 + t^2)", boundary = { xmin.value = 0, xmax.flux = "0.1*(1 + t^2)" } }
  )toml");
  EXPECT_LT(flow.run().error("s"), 1e-3);
}

class MovingMeshTest : public MethodTest {
 protected:
  /// A quarter or an eighth of a ball, with slip walls for the planes, stretched along x by 1 +
  /// `amplitude`.
  static Mesh drop(int cells, double amplitude, int curvatures = dimension() - 1) {
    const auto map = [=](const Vec3& x) {
      const Vec3 round = norm(x) > 0 ? std::ranges::max(x) / norm(x) * x : x;
      const double across = std::pow(1 + amplitude, -1.0 / curvatures);
      return Vec3{(1 + amplitude) * round[0], across * round[1], across * round[2]};
    };
    return is_quadratic() ? bent(unit_box(shape(), cells / 2), 2, map)
                          : mapped(unit_box(shape(), cells), map);
  }

  static std::string drop_case(double viscosity, double step, double end) {
    const std::string text = method() + fmt::format(R"(
      time = {{ step = {}, end = {}, retry = false }}
      fluid.viscosity = {}
      boundary.default = {{ type = "free-surface", surface_tension = 1, pressure = 5 }}
      output = {{ boundaries = ["xmax"], probes.inside = {} }}
      boundary.xmin.type = "slip"
      boundary.ymin.type = "slip"
    )",
                                                    step, end, viscosity, vector("0.2", "0.3"));
    return text + (dimension() == 3 ? "boundary.zmin.type = 'slip'\n" : "");
  }

  static std::vector<std::string> round_the_axis() {
    return {"problem.coordinates = 'cylindrical'", "boundary.ymin.type = 'axis'"};
  }
};

using ParallelMovingMesh = MovingMeshTest;
FOR_ALL_METHODS(ParallelMovingMesh);

TEST_P(ParallelMovingMesh, UniformFlowStaysUniform) {
  Simulation flow(distorted_box(shape(), 3),
                  method() + fmt::format(R"(
    time = {{ step = 0.1, end = 0.6 }}
    fluid.viscosity = 0.01
    initial.velocity = {0}
    boundary.default = {{ type = "velocity", velocity = {0}, displacement = {1} }}
    exact = {{ velocity = {0}, pressure = 0 }}
    output.boundaries = ["xmax"])",
                                         vector("1", "0.5"),
                                         vector("0.2*sin(3*t)*(x + y^2)", "0.3*t^2*cos(3*x + z)")));
  flow.run();
  EXPECT_LT(flow.error("velocity"), 1e-12);
  EXPECT_LT(flow.error("pressure"), 1e-10);
  EXPECT_NEAR(flow["xmax.xmax"], 1 + (0.4 * std::sin(1.8)), 1e-13);
}

TEST_P(ParallelMovingMesh, PistonPushesASlugAlongSlipWalls) {
  // It covers most of the box, by more than a cell in the last step.
  Simulation flow(
      distorted_box(shape(), 4),
      method() + fmt::format(R"(
    time = {{ step = 0.1, end = 0.8 }}
    solver.tolerance = 1e-9
    fluid = {{ density = 2, viscosity = 0.01 }}
    boundary.default.type = "slip"
    boundary.xmin = {{ type = "wall", displacement = {} }}
    boundary.xmax.type = "outflow"
    exact.velocity = {}
    output = {{ boundaries = ["xmin", "xmax"], probes.passed = {} }})",
                             vector("t^2", "0"), vector("2*t", "0"), vector("0.3", "0.5")));
  flow.run();
  EXPECT_LT(flow.error("velocity"), 1e-7);
  EXPECT_NEAR(flow["volume"], 1 - 0.64, 1e-9);
  EXPECT_NEAR(flow["xmax.flow_rate"], 1.6, 1e-7);
  EXPECT_NEAR(flow["xmin.fx"], -2 * 2 * 0.36, 0.02);  // the slug's mass times its acceleration
  EXPECT_NEAR(flow.history("passed.u")[2], 0.6, 1e-7);
  EXPECT_TRUE(std::isnan(flow["passed.u"]));
}

TEST_P(ParallelMovingMesh, MeshSlidesAlongFlatWallsThatHoldTheFluid) {
  Simulation flow(distorted_box(shape(), 4), method() + fmt::format(R"(
    time = {{ step = 0.1, end = 0.7 }}
    fluid.viscosity = 0.1
    boundary.default.type = "wall"
    boundary.xmin = {{ type = "wall", displacement = {} }}
    boundary.xmax.type = "outflow"
    output.boundaries = ["ymin", "xmax"])",
                                                                    vector("t", "0")));
  flow.run();
  EXPECT_NEAR(flow["volume"], 0.3, 1e-9);
  EXPECT_NEAR(flow["xmax.flow_rate"], 1, 1e-3);
  EXPECT_EQ(flow["ymin.ymax"], 0);
}

TEST_P(ParallelMovingMesh, FluidStaysAtRestInACurvedTankWithSlipWalls) {
  const auto map = [](const Vec3& x) {
    return Vec3{x[0] * (1 + (0.4 * std::sin(pi * x[1]))), x[1],
                x[2] * (1 + (0.3 * x[0] * (1 - x[0])))};
  };
  const Mesh box = unit_box(shape(), 3);
  Simulation flow(is_quadratic() ? bent(box, 2, map) : mapped(box, map),
                  method() + fmt::format(R"(
    time = {{ step = 0.05, end = 0.2 }}
    fluid = {{ viscosity = 1e-3, gravity = {} }}
    boundary.default.type = "slip"
    boundary.ymax.type = "free-surface")",
                                         vector("0", "-10")));
  EXPECT_LT(flow.run()["kinetic_energy"], 1e-12);
}

TEST_P(ParallelMovingMesh, DropIsTheSameOnAnyRanks) {
  const std::string text =
      drop_case(0.05, 0.1, 0.3) + "solver = { tolerance = 1e-11, max_correctors = 40 }";
  Simulation shared(drop(4, 0.1), text);
  Simulation alone(drop(4, 0.1), text, {}, self());
  shared.run();
  alone.run();
  EXPECT_LT(shared["xmax.xmax"], 1.09);
  for (const char* field : {"velocity", "displacement"})
    EXPECT_LT(distance(shared.field(field), alone.field(field)), 1e-9) << field;
}

using MovingMesh = MovingMeshTest;
FOR_ALL_METHODS(MovingMesh);

TEST_P(MovingMesh, DropAtRestHasLaplacesPressureAndItsCurrentsDecay) {
  const auto check = [&](const std::vector<std::string>& overrides, double curvature) {
    Simulation flow(drop(dimension() == 2 ? 8 : 6, 0),
                    drop_case(0.3, 0.25, dimension() == 2 ? 10 : 5), overrides);
    flow.run();
    EXPECT_NEAR((flow["inside.p"] - 5) / curvature, 1,
                dimension() == 2 || is_quadratic() ? 0.005 : 0.01);
    EXPECT_LT(flow["kinetic_energy"], 1e-4 * std::ranges::max(flow.history("kinetic_energy")));
  };
  check({}, dimension() - 1);
  if (dimension() == 2) check(round_the_axis(), 2);
}

TEST_P(MovingMesh, FreeFallLeavesTheShapeAlone) {
  Simulation flow(distorted_box(shape(), 3), method() + fmt::format(R"(
    time = {{ step = 0.05, end = 1 }}
    solver.tolerance = 1e-7
    fluid = {{ viscosity = 0.1, gravity = {} }}
    boundary.default.type = "free-surface"
    output.boundaries = ["ymax"])",
                                                                    vector("1", "-8")));
  flow.run();
  EXPECT_NEAR(flow["ymax.ymax"], -3, 0.01);
  EXPECT_NEAR(flow["ymax.ymax"], flow["ymax.ymin"], 1e-4);
  EXPECT_NEAR(flow["ymax.xmax"] - flow["ymax.xmin"], 1, 1e-4);
}

using FreeSurface = MovingMeshTest;
INSTANTIATE_TEST_SUITE_P(Methods, FreeSurface, testing::ValuesIn(MethodTest::all(2)),
                         MethodTest::name_of);

// The exact roots of the linear viscous problem, for n = 2 and ν = 0.01.
TEST_P(FreeSurface, DropOscillatesAtTheViscousRoots) {
  const auto check = [&](int curvatures, const std::vector<std::string>& overrides, double omega,
                         double decay) {
    Simulation flow(drop(is_quadratic() ? 12 : 20, 0.01, curvatures),
                    drop_case(0.01, 0.06, 11.5 * pi / omega), overrides);
    const auto [period, rate] = swing_of(flow.run(), "xmax.xmax");
    EXPECT_NEAR(2 * pi / period / omega, 1, 0.01);
    EXPECT_NEAR(rate / decay, 1, 0.05);
    EXPECT_LT(volume_drift(flow), 1e-5);
  };
  check(1, {}, 2.44748323, 0.03814782);
  check(2, round_the_axis(), 2.82574237, 0.04741484);
}

TEST_P(FreeSurface, LopsidedDropDoesNotDriveItself) {
  const auto map = [](const Vec3& x) {
    const Vec3 centred{(2 * std::pow(x[0], 1.5)) - 1, (2 * x[1]) - 1, 0};
    return Vec3{centred[0] * std::sqrt(1 - (0.4 * centred[1] * centred[1])),
                centred[1] * std::sqrt(1 - (0.4 * centred[0] * centred[0])), 0};
  };
  const Mesh square = unit_box(shape(), is_quadratic() ? 4 : 6);
  Simulation flow(mapped(square, map), method() + R"(
    time = { step = 0.25, end = 20 }
    fluid.viscosity = 0.3
    boundary.default = { type = "free-surface", surface_tension = 1 })");
  // What the start leaves of a drift stays, and does not grow.
  const std::vector<double>& energy = flow.run().history("kinetic_energy");
  EXPECT_LT(energy.back(), 1e-3 * std::ranges::max(energy));
  EXPECT_LT(energy.back(), 1.1 * energy[energy.size() / 2]);
}

TEST_P(FreeSurface, StepsFarBeyondTheCapillaryLimitAreStable) {
  // Brackbill's limit is √(ρ h³/(2π γ)), and the mean spacing of the surface's nodes h = π/48.
  const double step = 30 * std::sqrt(std::pow(pi / 48, 3) / (2 * pi));
  for (const char* motion :
       {"time.mesh_motion = 'second-order'", "time.mesh_motion = 'first-order'"}) {
    Simulation flow(drop(12, 0.02), drop_case(0.01, step, 40 * step), {motion});
    const std::vector<double>& tip = flow.run().history("xmax.xmax");
    EXPECT_LT(std::ranges::max(tip), 1.021) << motion;
    EXPECT_GT(std::ranges::min(tip), 0.979) << motion;
    EXPECT_LT(volume_drift(flow), 1e-3) << motion;
  }
}

TEST_P(FreeSurface, EachSchemeHasItsOrderInTime) {
  const auto order = [&](std::vector<std::string> overrides) {
    overrides.insert(overrides.end(),
                     {"solver.tolerance = 1e-8", "discretization.tau_time_constant = 0"});
    const auto tip = [&](double step) {
      return Simulation(drop(4, 0.1), drop_case(0.2, step, 0.8), overrides).run()["xmax.xmax"];
    };
    const double middle = tip(0.02);
    return std::log2((tip(0.04) - middle) / (middle - tip(0.01)));
  };
  EXPECT_NEAR(order({}), 2, 0.25);
  EXPECT_NEAR(order({"time.scheme = 'theta'"}), 2, 0.25);
  EXPECT_NEAR(order({"time.scheme = 'backward-euler'", "time.mesh_motion = 'first-order'"}), 1,
              0.25);
}

TEST_P(FreeSurface, TankSloshesAtTheFrequencyOfLinearWaves) {
  const int cells = is_quadratic() ? 4 : 8;
  Simulation tank(make_box({.max = {1, 0.5, 0}, .cells = {2 * cells, cells, 1}, .shape = shape()}),
                  method() + R"toml(
    time = { step = 0.025, end = 3.5 }
    fluid = { density = 1000, viscosity = 1e-3, gravity = [0, -9.81] }
    initial.velocity = ["-1e-3*sin(pi*x)*cosh(pi*y)", "1e-3*cos(pi*x)*sinh(pi*y)"]
    boundary.default.type = "slip"
    boundary.ymax = { type = "free-surface", pressure = 1e5 }
    output.boundaries = ["xmin"])toml");
  const double omega = 2 * pi / swing_of(tank.run(), "xmin.ymax").first;
  EXPECT_NEAR(omega * omega / (9.81 * pi * std::tanh(pi / 2)), 1, 0.01);
  EXPECT_LT(volume_drift(tank), 1e-6);
}

TEST_P(FreeSurface, GradientOfTensionShearsALayer) {
  // A tension that grows along x drags a closed layer into u = (dγ/dx) y (3 y − 2 h)/(4 μ h).
  const int cells = is_quadratic() ? 3 : 8;
  Simulation layer(make_box({.max = {8, 1, 0}, .cells = {4 * cells, cells, 1}, .shape = shape()}),
                   method() + R"(
    time = { scheme = "backward-euler", step = 0.5, end = 5 }
    fluid = { viscosity = 1, gravity = [0, -1e3] }
    boundary.default.type = "wall"
    boundary.xmin.type = "slip"
    boundary.xmax.type = "slip"
    boundary.ymax = { type = "free-surface", surface_tension = "1 + 0.04*x" }
    output.probes.top = [4, 1])");
  EXPECT_NEAR(layer.run()["top.u"], 0.01, 3e-4);
}

TEST(MovingWalls, AreRefusedWhereTheyCannotAct) {
  const auto message = [](const std::vector<std::string>& overrides) {
    return message_of([&] {
      Simulation(unit_box(Shape::quadrilateral, 4), R"(
        time = { step = 0.1, end = 0.2 }
        fluid.viscosity = 1
        boundary.default.type = "wall"
        boundary.ymax = { type = "wall", displacement = [0, "-0.1*t"] })",
                 overrides)
          .run();
    });
  };
  EXPECT_THAT(message({}), HasSubstr("the domain is closed"));
  EXPECT_THAT(message({"boundary.xmax = { type = 'windkessel', proximal = 1 }"}),
              HasSubstr("moves its rim at (1, 1)"));
  EXPECT_THAT(message({"time.scheme = 'steady'"}),
              HasSubstr("a displacement cannot be combined with a steady solve"));
  EXPECT_THAT(message({"discretization.order = 2"}), HasSubstr("an order above 1"));
  EXPECT_THAT(message({"scalar.dye.diffusivity = 1", "problem.coordinates = 'cylindrical'"}),
              HasSubstr("scalars"));
  EXPECT_THAT(message({"discretization.method = 'mini'"}),
              HasSubstr("the mesh has a quadrilateral"));
  EXPECT_THAT(message({"boundary.ymin.type = 'axis'"}),
              HasSubstr("an axis needs cylindrical coordinates"));
  EXPECT_THAT(message({"problem.coordinates = 'cylindrical'"}), HasSubstr("lies on the axis"));
  EXPECT_THAT(message({"boundary.ymax = { type = 'free-surface', surface_tension = -1 }"}),
              HasSubstr("not negative"));
}

}  // namespace
}  // namespace rotini::test
