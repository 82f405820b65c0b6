// Every method on flows whose exact solutions are known, and with every kind of boundary.

#include <numbers>

#include "phasta_core/basis/cell_map.hpp"
#include "tests/support/simulation.hpp"

namespace rotini::test {
namespace {

using std::numbers::pi;

const std::string steady = "time.scheme = 'steady'\nsolver.tolerance = 1e-12\n";
const std::string cylindrical = "problem.coordinates = 'cylindrical'\n";

class ParallelMethod : public MethodTest {
 protected:
  static Mesh box() { return distorted_box(shape(), 3); }
  /// For a parabola, which only the quadratic element holds.
  static double unless_exact(double allowed) { return is_quadratic() ? 1e-9 : allowed; }
};
FOR_ALL_METHODS(ParallelMethod);

TEST_P(ParallelMethod, CouetteFlowUnderGravityWithItsOutputs) {
  Simulation flow(box(),
                  method() + steady + periodic('x') + periodic('z') +
                      fmt::format(R"(
    fluid = {{ density = 2, viscosity = 0.1, gravity = {1} }}
    boundary.ymin.type = "wall"
    boundary.ymax = {{ type = "velocity", velocity = {0} }}
    exact = {{ velocity = {0}, pressure = "-20*y" }}
    scalar.heat = {{ diffusivity = 1, exact = "y", boundary.ymin.value = 0, boundary.ymax.value = 1 }}
    output = {{ boundaries = ["ymin", "xmax"], probes.at = {2}, fields = ["wall_shear_stress"] }})",
                                  vector("3*y", "0"), vector("0", "-10"), vector("0.4", "0.3")));
  flow.run();
  for (const char* field : {"velocity", "pressure", "heat"})
    EXPECT_LT(flow.error(field), 1e-9) << field;
  for (const auto& [column, value] : {std::pair("ymin.fx", 0.3),
                                      {"ymin.fy", -10},
                                      {"ymin.pressure", 10},
                                      {"ymin.wall_shear", 0.3},
                                      {"ymin.heat_flux", -1},
                                      {"xmax.flow_rate", 1.5},
                                      {"volume", 1},
                                      {"at.u", 0.9},
                                      {"at.p", 4}}) {
    EXPECT_NEAR(flow[column], value, 1e-8) << column;
  }
  EXPECT_NEAR(flow["kinetic_energy"], 3, 1e-4);
  for (const Vec3& vorticity : flow.field("vorticity"))
    EXPECT_LT(norm(vorticity - Vec3{0, 0, -3}), 1e-8);
}

TEST_P(ParallelMethod, FlowRateIntoAWindkesselBesideASlipWall) {
  // Half of a channel: u = 3 y (2 − y), and the pressure falls by 6 μ.
  Simulation flow(distorted_box(shape(), dimension() == 2 ? 8 : 4),
                  method() + steady +
                      fmt::format(R"(
    fluid = {{ density = 0.01, viscosity = 0.5 }}
    boundary.default.type = "slip"
    boundary.ymin.type = "wall"
    boundary.xmin = {{ type = "flow-rate", flow_rate = 2 }}
    boundary.xmax = {{ type = "windkessel", proximal = 4, capacitance = 1, distal = 6 }}
    exact = {{ velocity = {}, pressure = "23 - 3*x" }}
    output.boundaries = ["xmax", "ymin"])",
                                  vector("3*y*(2 - y)", "0")));
  flow.run();
  EXPECT_NEAR(flow["xmax.flow_rate"], 2, 1e-9);
  EXPECT_LT(flow.error("velocity"), unless_exact(0.03));
  EXPECT_LT(flow.error("pressure"), unless_exact(0.05));
  EXPECT_NEAR(flow["ymin.fx"], 3, unless_exact(0.4));
}

TEST_P(ParallelMethod, BulkVelocityDrivesAChannel) {
  Simulation flow(distorted_box(shape(), dimension() == 2 ? 8 : 4),
                  method() + steady + periodic('x') + periodic('z') +
                      fmt::format(R"(
    fluid = {{ viscosity = 0.5, bulk_velocity = {} }}
    boundary.ymin.type = "wall"
    boundary.ymax.type = "slip")",
                                  vector("2", "0")));
  EXPECT_NEAR(flow.run()["bulk_force"], 3, unless_exact(0.1));
}

TEST_P(ParallelMethod, RigidRotationCrossesARotatedPeriodicBoundary) {
  Simulation flow(distorted_box(shape(), dimension() == 2 ? 6 : 3),
                  method() + steady +
                      fmt::format(R"(
    fluid = {{ viscosity = 1, body_force = {1} }}
    boundary.default = {{ type = "velocity", velocity = {0} }}
    boundary.xmin = {{ type = "periodic", partner = "ymin", rotation = {{ degrees = -90 }} }}
    exact.velocity = {0})",
                                  vector("-y", "x"), vector("-x", "-y")));
  EXPECT_LT(flow.run().error("velocity"), 1e-9);
}

TEST_P(ParallelMethod, GivesOneAnswerOnAnyRanks) {
  const std::string text = method() + fmt::format(R"(
    time = {{ scheme = "theta", theta = 0.6, step = 0.1, end = 0.3 }}
    solver = {{ tolerance = 1e-12, max_correctors = 30 }}
    fluid.viscosity = 0.02
    boundary.default.type = "wall"
    boundary.xmax.type = "outflow"
    boundary.ymax = {{ type = "velocity", velocity = {} }})",
                                                  vector("t", "0"));
  Simulation shared(box(), text);
  Simulation alone(with_shuffled_numbers(box(), 3), text, {}, self());
  EXPECT_NEAR(shared.run()["kinetic_energy"] / alone.run()["kinetic_energy"], 1, 1e-9);
}

class Method : public MethodTest {
 protected:
  static double order_of(const std::string& text, int cells,
                         const std::function<Vec3(const Vec3&)>& map) {
    const auto error = [&](int each) {
      return Simulation(mapped(unit_box(shape(), each), map), method() + text)
          .run()
          .error("velocity");
    };
    return std::log2(error(cells) / error(2 * cells));
  }
};
FOR_ALL_METHODS(Method);

TEST_P(Method, VelocityConvergesAtItsOrder) {
  // Kovasznay's flow, turned in 3D so that it has all components and crosses the cells.
  const std::string lambda = "(10 - sqrt(100 + 4*pi^2))";
  const std::string across = dimension() == 2 ? "y" : "(0.6*y + 0.8*z)";
  const std::string u = fmt::format("'1 - exp({}*x)*cos(2*pi*{})'", lambda, across);
  const std::string v = fmt::format("{0}/(2*pi)*exp({0}*x)*sin(2*pi*{1})", lambda, across);
  const std::string velocity = dimension() == 2 ? fmt::format("[{}, '{}']", u, v)
                                                : fmt::format("[{0}, '0.6*{1}', '0.8*{1}']", u, v);
  const std::string text = fmt::format(R"(
    time.scheme = "steady"
    fluid.viscosity = 0.05
    boundary.default = {{ type = "velocity", velocity = {0} }}
    exact.velocity = {0})",
                                       velocity);
  const int cells = (dimension() == 2 ? 12 : 6) / (is_quadratic() ? 2 : 1);
  EXPECT_NEAR(order_of(text, cells, [](const Vec3& x) { return 0.5 * x; }), is_quadratic() ? 3 : 2,
              0.2);
}

TEST_P(Method, ThetaOfOneHalfIsOfSecondOrder) {
  // A shear flow that the mesh holds exactly, and that a force swings.
  const auto error = [&](double theta, double step) {
    return Simulation(unit_box(shape(), 2),
                      method() + periodic('x') + periodic('z') +
                          fmt::format(R"(
      time = {{ scheme = "theta", theta = {}, step = {}, end = 1 }}
      solver.tolerance = 1e-10
      fluid = {{ viscosity = 0.1, body_force = {} }}
      boundary.ymin.type = "wall"
      boundary.ymax = {{ type = "velocity", velocity = {} }}
      exact.velocity = {})",
                                      theta, step, vector("2*y*cos(2*t)", "0"),
                                      vector("sin(2*t)", "0"), vector("y*sin(2*t)", "0")))
        .run()
        .error("velocity");
  };
  EXPECT_NEAR(std::log2(error(0.5, 0.05) / error(0.5, 0.025)), 2, 0.1);
  EXPECT_NEAR(std::log2(error(1, 0.05) / error(1, 0.025)), 1, 0.1);
}

TEST(CrouzeixRaviart, ConservesMassInEachCell) {
  for (const Shape shape : {Shape::triangle, Shape::tetrahedron}) {
    const Mesh mesh = distorted_box(shape, 3);
    Simulation flow(mesh, steady + fmt::format(R"(
      discretization.method = "crouzeix-raviart"
      fluid.viscosity = 0.02
      boundary.default.type = "wall"
      boundary.ymax = {{ type = "velocity", velocity = {} }})",
                                               toml_vector({1, 0, 0}, mesh.dimension)));
    const FieldView velocity = flow.run().solver().fields({})[0].values;
    const Space& space = flow.solver().space();
    double largest = 0;
    for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell) {
      double net = 0;
      for (int side = 0; side <= mesh.dimension; ++side) {
        double flux = 0;
        for (const auto& [point, weight] : collapsed_side_rule(shape, side, 3)) {
          const Vec3 area = weight * (cofactors(CellMap(mesh, cell)(point).jacobian) *
                                      reference_cell(shape).normal(side));
          const std::vector<double> values =
              space.lattice().element(cell).lagrange_at(point).values;
          for (int a = 0; const LocalIndex node : space.nodes_of(cell))
            flux += values[a++] * dot(area, velocity[node]);
        }
        net += flux;
        largest = std::max(largest, std::abs(flux));
      }
      EXPECT_NEAR(net, 0, 1e-12);
    }
    EXPECT_GT(largest, 1e-3);
  }
}

class ParallelAxisymmetry : public MethodTest {};
INSTANTIATE_TEST_SUITE_P(Methods, ParallelAxisymmetry, testing::ValuesIn(MethodTest::all(2)),
                         MethodTest::name_of);

TEST_P(ParallelAxisymmetry, StagnationFlowIsExact) {
  Simulation flow(distorted_box(shape(), 4), method() + steady + cylindrical + R"(
    fluid = { density = 3, viscosity = 0.5, body_force = ["12*x", "3*y"] }
    boundary.ymin.type = "axis"
    boundary.xmin.type = "slip"
    boundary.xmax = { type = "velocity", velocity = ["-2*x", "y"] }
    boundary.ymax = { type = "outflow", pressure = 1.5 }
    exact = { velocity = ["-2*x", "y"], pressure = 2 }
    output.boundaries = ["xmin", "ymax"])");
  flow.run();
  EXPECT_LT(flow.error("velocity"), 1e-10);
  EXPECT_LT(flow.error("pressure"), 1e-10);
  EXPECT_NEAR(flow["volume"], pi, 1e-12);
  EXPECT_NEAR(flow["ymax.flow_rate"], 2 * pi, 1e-9);
  EXPECT_NEAR(flow["xmin.fx"], -4 * pi, 1e-9);  // σ_xx = −p − 4 μ
  EXPECT_EQ(flow["ymax.fy"], 0);
  for (const Vec3& q : flow.field("q_criterion")) EXPECT_NEAR(q[0], -3, 1e-8);
}

TEST_P(ParallelAxisymmetry, PipeFlowFromAFlowRate) {
  Simulation flow(distorted_box(shape(), 12), method() + steady + cylindrical + R"toml(
    fluid.viscosity = 0.1
    boundary.ymin.type = "axis"
    boundary.ymax.type = "wall"
    boundary.xmin = { type = "flow-rate", flow_rate = "pi" }
    boundary.xmax.type = "outflow"
    exact = { velocity = ["2*(1 - y^2)", 0], pressure = "0.8*(1 - x)" }
    output.boundaries = ["xmax", "ymax"])toml");
  flow.run();
  EXPECT_NEAR(flow["xmax.flow_rate"], pi, 1e-9);
  EXPECT_LT(flow.error("velocity"), is_quadratic() ? 1e-9 : 0.005);
  EXPECT_NEAR(flow["ymax.fx"], 0.8 * pi, is_quadratic() ? 1e-8 : 0.05);
}

TEST_P(ParallelAxisymmetry, HillsVortexConvergesAtTheOrderOfTheMethod) {
  // Its inside is an exact solution, and has the strain round the axis in every term.
  const auto error = [&](int cells) {
    return Simulation(unit_box(shape(), cells), method() + steady + cylindrical + R"(
      fluid.viscosity = 0.1
      boundary.ymin.type = "axis"
      boundary.default = { type = "velocity", velocity = ["1 - x^2 - 2*y^2", "x*y"] }
      exact.velocity = ["1 - x^2 - 2*y^2", "x*y"])")
        .run()
        .error("velocity");
  };
  EXPECT_GT(std::log2(error(8) / error(16)), is_quadratic() ? 2.8 : 1.8);
}

}  // namespace
}  // namespace rotini::test
