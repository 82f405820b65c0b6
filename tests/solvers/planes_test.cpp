#include <numbers>
#include <numeric>

#include "element_kernels/planes/plane_transform.hpp"
#include "tests/support/simulation.hpp"

namespace rotini::test {
namespace {

using std::numbers::pi;

const std::string steady = "time.scheme = 'steady'\nsolver.tolerance = 1e-11\n";
const std::string cylindrical = "problem.coordinates = 'cylindrical'\n";

std::string planes(const char* basis, int number, const char* length) {
  return fmt::format("homogeneous = {{ basis = '{}', planes = {}, length = '{}' }}\n", basis,
                     number, length);
}

Mesh square(int cells) { return unit_box(Shape::quadrilateral, cells); }

Mesh annulus(int cells) {
  return mapped(square(cells), [](const Vec3& x) { return Vec3(x[0], 1 + x[1], 0); });
}

TEST(PlaneTransform, AProductOfTwoFieldsIsNotAliased) {
  for (const Spectrum basis : {Spectrum::fourier, Spectrum::legendre, Spectrum::chebyshev}) {
    for (const int size : {5, 8, 13}) {
      const Planes line({basis, 2 * pi, size});
      const int top = line.highest();
      // The cube of the highest function, which the samples integrate exactly.
      const auto function = [&](double z) {
        return line.is_periodic() ? 1 + std::cos(top * z) : std::pow(z / (2 * pi), top);
      };
      const double integral = 2 * pi * (line.is_periodic() ? 2.5 : 1.0 / ((3 * top) + 1));
      constexpr int nodes = 67;
      std::vector<double> table(flat(nodes, size));
      for (int k = 0; k < count(table); ++k) table[k] = function(line[k % size].z);

      const std::unique_ptr<PlaneTransform> transform = make_transform(line);
      std::vector<double> squares;
      transform->sample(table, 1, {&squares, 1});
      for (int k = 0; k < count(squares); ++k)
        squares[k] *= squares[k] * transform->samples()[k % count(transform->samples())].weight;
      std::vector<double> moments(table.size());
      transform->integrate(squares, std::vector<double>(squares.size()), 1, moments);
      EXPECT_NEAR(std::inner_product(table.begin(), table.end(), moments.begin(), 0.0) / nodes,
                  integral, 1e-12);
    }
  }
}

TEST(ParallelPlanes, AFlowIndependentOfZStaysSo) {
  for (const Shape shape : {Shape::triangle, Shape::quadrilateral}) {
    Simulation flow(distorted_box(shape, 6), planes("fourier", 10, "1.3") + R"toml(
        fluid.viscosity = 0.01
        time = { step = 0.1, end = 0.5 }
        boundary.default.type = "wall"
        boundary.ymax = { type = "velocity", velocity = [1, 0, "sin(pi*x)"] })toml");
    flow.run();
    EXPECT_GT(flow["mode_0.energy"], 0.01);
    EXPECT_NEAR(flow["mode_0.energy"], flow["kinetic_energy"], 1e-15);
    for (int k = 1; k <= 4; ++k) EXPECT_LT(flow[fmt::format("mode_{}.energy", k)], 1e-28);
  }
}

TEST(ParallelPlanes, ManyWavenumbersConvergeExponentially) {
  // A flow along x that varies with z alone, and the force that holds it against w and viscosity.
  double last = 1;
  for (const int size : {6, 10, 14, 18}) {
    Simulation flow(square(3), steady + planes("fourier", size, "2*pi") + R"toml(
        fluid = { viscosity = 1, body_force = [
            "exp(sin(z))*(cos(z) + sin(z) - cos(z)^2)", 0, 0] }
        boundary.xmin = { type = "periodic", partner = "xmax" }
        boundary.default = { type = "velocity", velocity = ["exp(sin(z))", 0, 1] }
        exact.velocity = ["exp(sin(z))", 0, 1])toml");
    const double error = flow.run().error("velocity");
    EXPECT_LT(error, last / 15);
    last = error;
  }
  EXPECT_LT(last, 1e-7);
}

TEST(ParallelPlanes, OrderOneConvergesOnEthierAndSteinmansFlowBetweenEnds) {
  const auto error = [](Shape shape, int cells) {
    const std::string velocity = R"toml([
        "-(exp(x)*sin(y + z) + exp(z)*cos(x + y))*exp(-t)",
        "-(exp(y)*sin(z + x) + exp(x)*cos(y + z))*exp(-t)",
        "-(exp(z)*sin(x + y) + exp(y)*cos(z + x))*exp(-t)"])toml";
    return Simulation(unit_box(shape, cells), planes("chebyshev", 7, "1") + fmt::format(R"toml(
        fluid.viscosity = 1
        time = {{ step = 0.01, end = 0.03 }}
        boundary.default = {{ type = "velocity", velocity = {0} }}
        initial.velocity = {0}
        exact.velocity = {0})toml",
                                                                                        velocity))
        .run()
        .error("velocity");
  };
  for (const Shape shape : {Shape::triangle, Shape::quadrilateral})
    EXPECT_GT(std::log2(error(shape, 5) / error(shape, 10)), 1.8);
}

TEST(ParallelPlanes, AFastFlowFromEndToEndTakesFewIterations) {
  Simulation duct(square(3), planes("chebyshev", 8, "3") + R"toml(
      time.scheme = "steady"
      discretization.order = 3
      fluid.viscosity = 0.02
      boundary.zmin = { type = "velocity", velocity = [0, 0, "36*x*(1 - x)*y*(1 - y)"] }
      boundary.zmax.type = "outflow"
      boundary.default.type = "wall"
      output = { boundaries = ["zmax"], probes.centre = [0.5, 0.5, 2.8] })toml");
  duct.run();
  EXPECT_NEAR(duct["zmax.flow_rate"], 1, 1e-6);
  EXPECT_NEAR(duct["centre.w"], 2.096, 0.02);  // of the series for a square
  EXPECT_LT(duct.solver().effort().iterations.linear, 120);
}

TEST(ParallelPlanes, ATurningLidGivesVortexBreakdownFromRest) {
  // Escudier, Exp. Fluids 2 (1984) 189: at this height and speed, the flow on the axis turns back.
  for (const auto& [order, cells] : {std::pair(1, 36), std::pair(5, 6)}) {
    Simulation vessel(
        mapped(square(cells), [](const Vec3& x) { return Vec3(1.5 * x[0], x[1], 0); }),
        cylindrical + fmt::format("discretization.order = {}", order) + R"toml(
        time.scheme = "steady"
        fluid.viscosity = "1/1492"
        boundary.xmin = { type = "velocity", velocity = [0, 0, "y"] }
        boundary.ymin.type = "axis"
        boundary.default.type = "wall"
        output.probes = { core = [0.4, 0], bubble = [1.02, 0] })toml");
    vessel.run();
    EXPECT_LT(vessel["core.u"], 0);
    EXPECT_GT(vessel["bubble.u"], 0);
    EXPECT_LT(vessel.solver().effort().iterations.nonlinear, 25);
  }
}

TEST(ParallelPlanes, PoiseuilleFlowLeavesThroughAnEndOrASide) {
  Simulation along_z(square(2), steady + planes("legendre", 5, "3") + R"toml(
      discretization.order = 2
      fluid.viscosity = 0.5
      boundary.zmin = { type = "velocity", velocity = [0, 0, "y*(1 - y)"] }
      boundary.zmax = { type = "outflow", pressure = 2 }
      boundary.xmin.type = "slip"
      boundary.xmax.type = "slip"
      boundary.default.type = "wall"
      exact = { velocity = [0, 0, "y*(1 - y)"], pressure = "5 - z" }
      output.boundaries = ["ymin", "zmax", "zmin"]
      output.probes.inside = [0.3, 0.25, 1.1])toml");
  along_z.run();
  EXPECT_LT(along_z.error("velocity"), 1e-8);
  EXPECT_LT(along_z.error("pressure"), 1e-8);
  EXPECT_NEAR(along_z["zmax.flow_rate"], 1.0 / 6, 1e-9);
  EXPECT_NEAR(along_z["zmin.pressure"], 5, 1e-8);
  EXPECT_NEAR(along_z["ymin.fz"], 1.5, 1e-8);
  EXPECT_NEAR(along_z["ymin.fy"], -10.5, 1e-7);
  EXPECT_NEAR(along_z["inside.p"], 3.9, 1e-8);

  Simulation along_x(unit_box(Shape::triangle, 2), steady + planes("chebyshev", 4, "2") + R"toml(
      discretization.order = 2
      fluid.viscosity = 0.5
      boundary.xmin = { type = "velocity", velocity = ["z*(2 - z)", 0, 0] }
      boundary.xmax.type = "outflow"
      boundary.zmin.type = "wall"
      boundary.zmax.type = "wall"
      boundary.default.type = "slip"
      exact = { velocity = ["z*(2 - z)", 0, 0], pressure = "1 - x" }
      output.boundaries = ["zmin"])toml");
  along_x.run();
  EXPECT_LT(along_x.error("velocity"), 1e-8);
  EXPECT_LT(along_x.error("pressure"), 1e-8);
  EXPECT_NEAR(along_x["zmin.fx"], 1, 1e-8);
}

TEST(ParallelPlanes, SwirlAloneGivesCouettesFlowAndTorque) {
  Simulation flow(annulus(3), steady + cylindrical + R"toml(
      discretization.order = 6
      fluid = { viscosity = 0.1, density = 2 }
      boundary.xmin = { type = "periodic", partner = "xmax" }
      boundary.ymin = { type = "velocity", velocity = [0, 0, 1] }
      boundary.ymax.type = "wall"
      exact = { velocity = [0, 0, "(4/y - y)/3"], pressure = "2*(y^2/2 - 8*ln(y) - 8/y^2)/9" }
      output = { boundaries = ["ymin", "ymax"], torque_about = [0, 0], probes.gap = [0.5, 1.6] })toml");
  flow.run();
  EXPECT_LT(flow.error("velocity"), 1e-7);
  EXPECT_LT(flow.error("pressure"), 1e-6);
  EXPECT_NEAR(flow["ymax.tx"], 4 * pi * 0.1 * 4 / 3, 1e-7);
  EXPECT_NEAR(flow["ymin.tx"], -flow["ymax.tx"], 1e-7);
  EXPECT_NEAR(flow["ymin.fy"], 0, 1e-12);
  EXPECT_NEAR(flow["gap.w"], 0.3, 1e-7);
  EXPECT_NEAR(flow["volume"], 3 * pi, 1e-12);
}

TEST(ParallelPlanes, AStreamCrossesTheAxisAndPushesTheWall) {
  // A shear flow along y, and a weight along z that the pressure holds.
  for (const Shape shape : {Shape::triangle, Shape::quadrilateral}) {
    Simulation flow(distorted_box(shape, 3), steady + cylindrical + R"toml(
        homogeneous.planes = 6
        fluid = { viscosity = 0.3, body_force = [0, "2*sin(z)", "2*cos(z)"] }
        boundary.ymin.type = "axis"
        boundary.default = { type = "velocity", velocity = [0, "x*cos(z)", "-x*sin(z)"] }
        exact = { velocity = [0, "x*cos(z)", "-x*sin(z)"], pressure = "2*y*sin(z)" }
        output.boundaries = ["xmin", "ymax"]
        output.probes.centre = [0.5, 0, "pi/2"])toml");
    flow.run();
    EXPECT_LT(flow.error("velocity"), 1e-9);
    EXPECT_LT(flow.error("pressure"), 1e-8);
    EXPECT_NEAR(flow["ymax.fz"], 2 * pi, 1e-8);
    EXPECT_NEAR(flow["xmin.fy"], 0.3 * pi, 1e-8);
    EXPECT_NEAR(flow["centre.w"], -0.5, 1e-9);
    EXPECT_NEAR(flow["mode_1.energy"], pi / 6, 1e-3);
    for (const NamedField& field : flow.solver().fields({"vorticity"})) {
      const Space& space = flow.solver().space();
      for (LocalIndex row = 0; field.name == "vorticity" && row < space.rows(); ++row)
        EXPECT_LT(norm(space.axes_at(space.row_position(row)) * field.values[row] - Vec3(0, 0, 1)),
                  1e-7);
    }
  }
}

TEST(ParallelPlanes, APipeSlipsAtOneEndAndOpensAtTheOther) {
  // A stagnation flow has no shear, and no viscous force.
  Simulation flow(square(2), steady + cylindrical + R"toml(
      discretization.order = 2
      fluid.viscosity = 0.5
      boundary.ymin.type = "axis"
      boundary.xmin.type = "slip"
      boundary.xmax = { type = "velocity", velocity = [-2, "y"] }
      boundary.ymax = { type = "outflow", pressure = "0.5 - 2*x^2 - y^2/2" }
      exact = { velocity = ["-2*x", "y"], pressure = "1 - 2*x^2 - y^2/2" })toml");
  flow.run();
  EXPECT_LT(flow.error("velocity"), 1e-8);
  EXPECT_LT(flow.error("pressure"), 1e-8);
}

TEST(ParallelPlanes, AScalarIsCarriedAlongZ) {
  Simulation dye(square(2), planes("fourier", 8, "2*pi") + R"toml(
      problem.kind = "transport"
      discretization.order = 2
      time = { step = 0.02, end = 0.4 }
      [scalar.dye]
      diffusivity = 0.1
      velocity = [0, 0, 1]
      initial = "1 + sin(2*z)"
      exact = "1 + sin(2*(z - t))*exp(-0.4*t)")toml");
  dye.run();
  EXPECT_LT(dye.error("dye"), 2e-4);
  EXPECT_NEAR(dye["dye.mean"], 1, 1e-9);
}

// In a closed vessel with insulated walls, the mean must stay what it was.
TEST(ParallelPlanes, AStirredScalarIsConserved) {
  const std::string stirred = R"toml(
      fluid.viscosity = 0.01
      time = { step = 0.1, end = 0.5 }
      solver = { tolerance = 1e-9, max_correctors = 30 }
      boundary.ymax = { type = "velocity", velocity = [1, 0, 0.3] }
      boundary.default.type = "wall"
      scalar.dye = { diffusivity = 0.001, initial = "x" })toml";
  for (const std::string& space :
       {planes("fourier", 4, "1"), cylindrical + "boundary.ymin.type = 'axis'\n"}) {
    Simulation flow(distorted_box(Shape::triangle, 6), space + stirred);
    EXPECT_NEAR(flow.run()["dye.mean"], 0.5, 1e-8) << space;
  }
}

// All that the wall gives leaves through the two ends, however thin the warm layer is.
TEST(ParallelPlanes, AHeatedPipeBalancesItsHeat) {
  Simulation pipe(distorted_box(Shape::triangle, 6), steady + cylindrical + R"toml(
      fluid.viscosity = 0.02
      boundary.xmin = { type = "velocity", velocity = ["1 - y^2", 0, 0] }
      boundary.xmax.type = "outflow"
      boundary.ymin.type = "axis"
      boundary.ymax.type = "wall"
      output.boundaries = ["xmin", "xmax"]
      scalar.T = { diffusivity = 0.002, boundary = { xmin.value = 0, ymax.flux = 1 } })toml");
  pipe.run();
  EXPECT_NEAR((pipe["xmax.flow_rate"] * pipe["xmax.T_bulk"]) - pipe["xmin.T_flux"], 2 * pi, 1e-6);
}

TEST(ParallelPlanes, AScalarMeetsEachKindOfEnd) {
  // s = x + z², with κ = 1 + z.
  Simulation heat(unit_box(Shape::triangle, 3), steady + planes("legendre", 5, "2") + R"toml(
      problem.kind = "transport"
      output.boundaries = ["zmax", "xmin"]
      [scalar.heat]
      diffusivity = "1 + z"
      velocity = [1, 0, 0.5]
      source = "1 + z - 2 - 4*z"
      exact = "x + z^2"
      boundary.xmin = { value = "z^2" }
      boundary.xmax = { flux = "1 + z" }
      boundary.zmin = { value = "x" }
      boundary.zmax = { robin = 3, flux = "12 + 3*(x + 4)" })toml");
  heat.run();
  EXPECT_LT(heat.error("heat"), 1e-8);
  EXPECT_NEAR(heat["zmax.heat_flux"], 12, 1e-7);
  EXPECT_NEAR(heat["xmin.heat_flux"], -4, 1e-7);
}

TEST(ParallelPlanes, BuoyancyDrivesAPipe) {
  // A temperature of 1 − r², from a uniform source, lifts the fluid along the axis.
  Simulation flow(square(3), steady + cylindrical + R"toml(
      discretization.order = 4
      fluid.viscosity = 1
      boundary.xmin = { type = "periodic", partner = "xmax" }
      boundary.ymin.type = "axis"
      boundary.ymax.type = "wall"
      exact.velocity = ["3 - 4*y^2 + y^4", 0]
      output.boundaries = ["ymax"]
      [scalar.heat]
      diffusivity = 1
      source = 4
      buoyancy = [16, 0]
      boundary.ymax.value = 0)toml");
  flow.run();
  EXPECT_LT(flow.error("velocity"), 1e-8);
  EXPECT_NEAR(flow["ymax.heat_flux"], -4 * pi, 1e-8);
  EXPECT_NEAR(flow["ymax.fx"], 8 * pi, 1e-7);
}

TEST(ParallelPlanes, WhatCannotWorkIsRefusedByName) {
  const auto message = [](const std::vector<std::string>& overrides) {
    return message_of([&] {
      Simulation(square(3), steady + planes("fourier", 4, "2") + R"(
          fluid.viscosity = 1
          boundary.default.type = "wall")",
                 overrides);
    });
  };
  const std::string round = "problem.coordinates = 'cylindrical'";
  const std::string axis = "boundary.ymin.type = 'axis'";
  const std::string legendre = "homogeneous.basis = 'legendre'";
  EXPECT_THAT(message({"fluid.body_force = [1, 0]"}), HasSubstr("Give 3"));
  EXPECT_THAT(message({"boundary.zmin.type = 'wall'"}), HasSubstr("no boundary 'zmin'"));
  EXPECT_THAT(message({round, axis}), HasSubstr("a whole number of sectors"));
  EXPECT_THAT(message({round, axis, legendre}), HasSubstr("cannot reach the axis"));
  EXPECT_THAT(message({round, "homogeneous.length = 360"}), HasSubstr("in radians"));
  EXPECT_THAT(message({legendre, "boundary.zmin = { type = 'periodic', partner = 'zmax' }"}),
              HasSubstr("\"fourier\""));
  EXPECT_THAT(message({legendre, "output.probes.far = [0.5, 0.5, 3]"}),
              HasSubstr("(0, 0, 0) to (1, 1, 2)"));
  EXPECT_THAT(message({legendre, "boundary.zmax = { type = 'velocity', velocity = [0, 0, 1] }"}),
              HasSubstr("the domain is closed"));
  EXPECT_THAT(
      message({"boundary.ymax = { type = 'frame', directions = [['z', 1, 0]], values = [0] }"}),
      HasSubstr("change with z"));
  EXPECT_THAT(message({"discretization.method = 'gls'"}), HasSubstr("this method"));
  EXPECT_THAT(message({"boundary.xmin = { type = 'flow-rate', flow_rate = 1 }"}),
              HasSubstr("a net inflow of 1 "));
  EXPECT_THAT(message({"initial.perturbation = [0, 0, 1]"}), HasSubstr("initial.checkpoint"));
}

}  // namespace
}  // namespace rotini::test
