// The exact tangents of all methods, and the iterations that they give.

#include <fmt/format.h>

#include <random>

#include "io/case/case_file.hpp"
#include "solvers/flow/flow_system.hpp"
#include "solvers/mesh_motion/mesh_motion.hpp"
#include "tests/support/simulation.hpp"

namespace rotini::test {
namespace {

/// The largest difference between the tangent's product and a central difference of the residual,
/// over the largest entry, at a random state and along a random direction.
double tangent_error(const Mesh& whole, const std::string& text, double shift) {
  const Mesh part = part_of(world(), whole);
  const FlowSettings settings =
      parse_case("mesh.file = 'unused'\n" + text, "test.toml", {}).of_flow();
  FlowDomain domain(world(), part, settings);
  FlowSystem system(domain, settings);
  FieldStore fields;
  system.connect(fields);
  std::optional<MeshMotion> moving;
  if (settings.mesh_mover() != nullptr) moving.emplace(domain, settings, fields);
  const auto evaluate = [&](const Stage& stage, const Request& request) {
    if (moving) moving->move_to(stage.part(system.size(), moving->size()));
    system.evaluate(stage.part(0, system.size()), request);
  };

  std::mt19937 random(world().rank() + 1);
  const auto random_change = [&](double size_of_mesh) {
    std::vector<double> table = domain.space.zeros(domain.width());
    for (double& each : table) each = std::uniform_real_distribution(-1.0, 1.0)(random);
    system.make_admissible(table);
    for (LocalIndex node = 0; moving && node < domain.space.nodes(); ++node) {
      for (int i = 0; i < domain.dimension(); ++i)
        table.push_back(size_of_mesh * std::sin(3 * domain.space.position(node)[1] + i));
    }
    return table;
  };
  const std::vector<double> state = random_change(0.02);
  const std::vector<double> rate = random_change(0.5);
  const std::vector<double> direction = random_change(0);
  std::vector<double> moved_state = state;
  std::vector<double> moved_rate = rate;
  const auto residual_at = [&](double size, const Request& request) {
    for (std::size_t i = 0; i < state.size(); ++i) {
      moved_state[i] = state[i] + (size * direction[i]);
      moved_rate[i] = rate[i] + (size * shift * direction[i]);
    }
    evaluate({0, shift > 0 ? 1 / shift : 0, shift, moved_state, moved_rate}, request);
    return std::vector(system.residual().begin(), system.residual().end());
  };

  residual_at(0, {.new_reference = true, .tangent = Tangent::exact});
  std::vector<double> product(system.weights().size());
  system.differentiate(std::span(direction).first(product.size()), product);
  constexpr double size = 1e-6;
  const std::vector<double> ahead = residual_at(size, {});
  const std::vector<double> behind = residual_at(-size, {});
  double error = 0;
  double largest = 0;
  for (std::size_t i = 0; i < product.size(); ++i) {
    const double difference = (ahead[i] - behind[i]) / (2 * size);
    const double gap = std::abs(difference - product[i]) * system.weights()[i];
    error = std::isnan(gap) ? HUGE_VAL : std::max(error, gap);
    largest = std::max(largest, std::abs(difference) * system.weights()[i]);
  }
  return world().max(error) / world().max(largest);
}

class ParallelNewton : public MethodTest {
 protected:
  /// The matrices of the bubbles are in single precision.
  static double tolerance() { return has_bubbles() ? 2e-6 : 2e-8; }

  static std::string open_box(const std::string& fluid) {
    return method() + fmt::format(R"(
      time = {{ step = 0.1, end = 1 }}
      fluid = {{ density = 2, gravity = {}, {} }}
      boundary.xmin.type = "wall"
      boundary.default.type = "slip"
    )",
                                  vector("0", "-3"), fluid);
  }
};
FOR_ALL_METHODS(ParallelNewton);

TEST_P(ParallelNewton, TangentIsTheDerivativeOfTheResidual) {
  const Mesh mesh = distorted_box(shape(), 3);
  const std::string open = open_box("viscosity = 0.05") + "boundary.xmax.type = 'outflow'\n";
  EXPECT_LT(tangent_error(mesh, open, 0), tolerance());
  EXPECT_LT(tangent_error(mesh, open, 15), tolerance());
  if (dimension() == 3) return;
  EXPECT_LT(
      tangent_error(mesh, open + "problem.coordinates = 'cylindrical'\nboundary.ymin.type = 'axis'",
                    15),
      tolerance());
}

TEST_P(ParallelNewton, TangentFollowsTheViscosity) {
  const std::string law =
      "viscosity = { model = 'carreau-yasuda', zero_shear = 0.5, infinite_shear = 0.01, "
      "time = 2, index = 0.4 }";
  const std::string text = open_box(law) + periodic('z');
  EXPECT_LT(tangent_error(distorted_box(shape(), 3), text + "turbulence.model = 'wale'", 15),
            10 * tolerance());
}

TEST_P(ParallelNewton, TangentHasTheMeshVelocityAndTheSurfaceTension) {
  const std::string text = open_box("viscosity = 0.05") +
                           "boundary.ymax = { type = 'free-surface', surface_tension = 30 }\n";
  EXPECT_LT(tangent_error(distorted_box(shape(), 3), text, 15), tolerance());
}

using Newton = MethodTest;
FOR_ALL_METHODS(Newton);

TEST_P(Newton, SteadySolveConvergesQuadratically) {
  Simulation cavity(distorted_box(shape(), dimension() == 2 ? 10 : 4),
                    method() + fmt::format(R"(
    time.scheme = "steady"
    solver.tolerance = 1e-12
    fluid.viscosity = 0.01
    boundary.default.type = "wall"
    boundary.ymax = {{ type = "velocity", velocity = {} }})",
                                           vector("1", "0")));
  // Each iteration squares the last one's contraction, where a linear method would repeat it.
  // Single precision ends that at a contraction of about 1e-5.
  std::vector<double> residuals = cavity.run().history("residual");
  std::erase_if(residuals, [](double residual) { return residual < 1e-10; });
  ASSERT_GE(residuals.size(), 3);
  const auto last = residuals.rbegin();
  EXPECT_GT(std::log(last[0] / last[1]) / std::log(last[1] / last[2]), 1.6)
      << fmt::format("{}", fmt::join(residuals, " "));
}

TEST_P(Newton, TransientCorrectorsFindTheSameStepInFewerIterations) {
  const Mesh mesh = distorted_box(shape(), dimension() == 2 ? 8 : 3);
  const std::string text = method() + fmt::format(R"(
    time = {{ scheme = "backward-euler", step = 5, end = 5, retry = false }}
    solver = {{ tolerance = 1e-11, max_correctors = 60 }}
    fluid.viscosity = 0.01
    boundary.default.type = "wall"
    boundary.ymax = {{ type = "velocity", velocity = {} }})",
                                                  vector("1", "0"));
  Simulation kept(mesh, text);
  Simulation newton(mesh, text, {"solver.newton = true"});
  EXPECT_LT(distance(kept.run().field("velocity"), newton.run().field("velocity")), 1e-8);
  EXPECT_LE(newton.solver().effort().iterations.nonlinear, 7);
  EXPECT_LT(newton.solver().effort().iterations.nonlinear,
            kept.solver().effort().iterations.nonlinear);
}

// The kinetic energy is Bruneau and Saad's (2006). These meshes leave a few per cent of error.
TEST(NewtonCavity, ConvergesFromRestAtRe1000WithEveryMethod) {
  for (const auto& [method, cells, allowed] : {std::tuple("vms", 48, 0.05),
                                               {"gls", 48, 0.05},
                                               {"mini", 48, 0.05},
                                               {"crouzeix-raviart", 32, 0.01}}) {
    Simulation cavity(unit_box(Shape::triangle, cells), R"(
      time.scheme = "steady"
      fluid.viscosity = 1e-3
      boundary.default.type = "wall"
      boundary.ymax = { type = "velocity", velocity = [1, 0] })",
                      {fmt::format("discretization.method = '{}'", method)});
    EXPECT_NEAR(cavity.run()["kinetic_energy"] / 0.044503, 1, allowed) << method;
  }
}

}  // namespace
}  // namespace rotini::test
