#include <fmt/format.h>

#include <numbers>

#include "element_kernels/viscosity.hpp"
#include "tests/support/simulation.hpp"

namespace rotini::test {
namespace {

/// In a cube of edge 1, with C_w = 1.
double wale(const Mat3& gradient) {
  return kernel::wale_viscosity(kernel::as_tensor(gradient),
                                4.0 * kernel::as_tensor(Mat3::identity()), 1);
}

TEST(Wale, VanishesInPureShearAlongAnyAxes) {
  const Mat3 turn = rotation_matrix({1, 2, 3}, 0.8);
  EXPECT_EQ(wale({}), 0);
  EXPECT_EQ(wale(outer({7, 0, 0}, {0, 1, 0})), 0);
  EXPECT_LT(wale(outer(7 * turn[0], turn[1])), 1e-20);
}

TEST(Wale, FallsAsTheCubeOfTheDistanceFromAWall) {
  // u = a y, v = b y², w = c y, with 2b = −a_x − c_z for continuity.
  const auto at = [](double y) {
    return wale({{0.7 * y, 2, -0.3 * y}, {0.4 * y * y, -1.2 * y, y * y}, {0.9 * y, 1, 0.5 * y}});
  };
  EXPECT_NEAR(std::log10(at(1e-3) / at(1e-4)), 3, 0.01);
}

// In a rigid rotation Sᵈ:Sᵈ = 2Ω⁴/3 and S = 0, so ν_t = (C_w Δ)² (2/3)^(1/4) Ω.
TEST(ParallelWale, HasItsValueInARotation) {
  for (const auto& [shape, order] :
       {std::pair(Shape::quadrilateral, 1), {Shape::hexahedron, 1}, {Shape::hexahedron, 2}}) {
    const std::string velocity =
        dimension_of(shape) == 2 ? "['-3*y', '3*x']" : "['-3*y', '3*x', 0]";
    const Simulation flow(unit_box(shape, 4), fmt::format(R"(
      discretization.order = {0}
      fluid = {{ density = 2, viscosity = 1 }}
      turbulence = {{ model = "wale", constant = 0.5 }}
      time.scheme = "steady"
      initial.velocity = {1}
      boundary.default = {{ type = "velocity", velocity = {1} }})",
                                                          order, velocity));
    EXPECT_NEAR(flow.field("eddy_viscosity")[7][0],
                2 * std::pow(0.5 / 4 / order, 2) * std::pow(2.0 / 3, 0.25) * 3, 1e-12);
  }
}

// In the strain (x, −y), S:S = 2 and Sᵈ:Sᵈ = 2/3. The slip wall carries the normal stress 2(μ +
// μ_t).
TEST(ParallelWale, ActsOnTheFlowAndOnItsScalars) {
  for (const int order : {1, 2}) {
    const double eddies = std::pow(2.0 / 4 / order, 2) * std::pow(2.0 / 3, 1.5) /
                          (std::pow(2, 2.5) + std::pow(2.0 / 3, 1.25));
    Simulation flow(unit_box(Shape::quadrilateral, 4), fmt::format(R"(
      discretization.order = {}
      fluid = {{ viscosity = 0.01, body_force = ["x", "y"] }}
      turbulence = {{ model = "wale", constant = 2 }}
      time.scheme = "steady"
      solver.tolerance = 1e-11
      initial.velocity = ["x", "-y"]
      boundary.default = {{ type = "velocity", velocity = ["x", "-y"] }}
      scalar.s = {{ diffusivity = 0.02, turbulent_prandtl = 0.5, source = "-y", boundary = {{ ymin.value = 0, ymax.value = 1 }} }}
      output.boundaries = ["ymin", "ymax", "xmin"])",
                                                                   order));
    EXPECT_NEAR(flow.run()["ymax.s_flux"], 0.02 + (2 * eddies), 1e-8);
    EXPECT_NEAR(flow["ymax.fy"] - flow["ymin.fy"], 4 * (0.01 + eddies),
                eddies);  // the corners share theirs
  }
}

TEST(ParallelAverages, AreThoseOfAnOscillation) {
  // A uniform fluid follows a uniform force.
  Simulation flow(unit_box(Shape::quadrilateral, 3), R"toml(
    fluid = { viscosity = 1, body_force = ["2*pi*cos(2*pi*t)", "6*pi*cos(2*pi*t)"] }
    time = { step = 0.004, end = 1.301 }
    initial.velocity = [1000, 0]
    boundary.xmin = { type = "periodic", partner = "xmax" }
    boundary.ymin = { type = "periodic", partner = "ymax" }
    scalar.s = { diffusivity = 1, source = 1 }
    output.averages_from = 0.301)toml");
  EXPECT_LT(norm(flow.run().field("mean_velocity")[5] - Vec3{1000, 0, 0}), 1e-3);
  EXPECT_LT(norm(flow.field("reynolds_stress")[5] - Vec3{0.5, 4.5, 0}), 5e-3);
  EXPECT_LT(norm(flow.field("reynolds_stress", 3)[5] - Vec3{1.5, 0, 0}), 2e-3);
  EXPECT_NEAR(flow.field("mean_s")[5][0], 0.801, 1e-6);
  EXPECT_NEAR(flow.field("s_variance")[5][0], 1.0 / 12, 1e-5);
}

TEST(ParallelAverages, OfAWallsShearGiveItsOscillation) {
  // The shear is μ (1/2 + sin 2πt), whose mean size is μ (1/6 + √3/π).
  Simulation flow(unit_box(Shape::quadrilateral, 3), R"toml(
    fluid = { viscosity = 2, body_force = ["2*pi*y*cos(2*pi*t)", 0] }
    time = { step = 0.005, end = 1 }
    initial.velocity = ["y/2", 0]
    boundary.xmin = { type = "periodic", partner = "xmax" }
    boundary.ymin.type = "wall"
    boundary.ymax = { type = "velocity", velocity = ["0.5 + sin(2*pi*t)", 0] }
    output = { averages_from = 0, fields = ["wall_shear_stress"] })toml");
  const double size = (1.0 / 6) + (std::sqrt(3) / std::numbers::pi);
  EXPECT_NEAR(flow.run().field("mean_wall_shear_stress")[1][0], 1, 1e-3);
  EXPECT_NEAR(flow.field("tawss")[1][0], 2 * size, 1e-3);
  EXPECT_NEAR(flow.field("osi")[1][0], (1 - (0.5 / size)) / 2, 1e-3);
  EXPECT_EQ(flow.field("osi")[5][0], 0);
}

class ParallelTorque : public FlowTest {};
FOR_ALL_SHAPES(ParallelTorque);

TEST_P(ParallelTorque, OfWaterOnAWallActsAtAThirdOfItsDepth) {
  for (const int order : {1, 2}) {
    Simulation flow(distorted_box(shape(), 3),
                    fmt::format(R"(
      discretization.order = {}
      fluid = {{ viscosity = 1, gravity = {} }}
      time = {{ step = 1, end = 1 }}
      boundary = {{ ymax.type = "outflow", default.type = "wall" }}
      output = {{ boundaries = ["xmax"], torque_about = {} }})",
                                order, vector("0", "-6"), vector("4", "1")));
    EXPECT_NEAR(flow.run()["xmax.tz"], 2, 1e-9);
    EXPECT_NEAR(flow["xmax.ty"], dimension() == 3 ? 1.5 : 0, 1e-9);
  }
}

}  // namespace
}  // namespace rotini::test
