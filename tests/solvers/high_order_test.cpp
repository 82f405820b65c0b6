// The flow solver above order 1.

#include <fmt/core.h>

#include <numbers>

#include "io/case/case_file.hpp"
#include "phasta_core/mesh/box.hpp"
#include "phasta_core/mesh/builder.hpp"
#include "solvers/flow/flow_system.hpp"
#include "tests/support/plain_forms.hpp"
#include "tests/support/simulation.hpp"

namespace rotini::test {
namespace {

const std::string steady = "time.scheme = 'steady'\nsolver.tolerance = 1e-13\n";
const std::array<std::string, 2> forms{"solver.tangent = 'assembled'",
                                       "solver.tangent = 'matrix-free'"};

class ParallelHighOrder : public FlowTest {
 protected:
  static Mesh jumbled(const Mesh& mesh) {
    return with_shuffled_numbers(with_shuffled_vertices(mesh, 7), 8);
  }
  /// 1 ≤ r ≤ 2 and 0 ≤ θ ≤ 1, from x and y, with one layer of cells in z.
  static Mesh sector(int cells, int order) {
    return bent(jumbled(make_box({.cells = {cells, cells, 1}, .shape = shape()})), order,
                [](const Vec3& x) {
                  return Vec3{(1 + x[0]) * std::cos(x[1]), (1 + x[0]) * std::sin(x[1]), x[2] / 4};
                });
  }
  static std::string turning() {
    return "boundary.ymin = { type = 'periodic', partner = 'ymax', rotation = { axis = [0, 0, 1], "
           "degrees = '180/pi' } }\n" +
           periodic('z');
  }
};
FOR_ALL_SHAPES(ParallelHighOrder);

// u = (x² + y, −2 x y) and p = x y, with the force that they need.
TEST_P(ParallelHighOrder, AQuadraticFlowIsExactWithItsForcesAndVorticity) {
  const std::string text = steady + fmt::format(R"(
    fluid = {{ density = 2, viscosity = 0.5, body_force = {1} }}
    boundary.default = {{ type = "velocity", velocity = {0} }}
    boundary.xmax = {{ type = "traction", traction = {2} }}
    exact = {{ velocity = {0}, pressure = "x*y" }}
    output = {{ boundaries = ["xmin", "ymax"], probes.a = {3} }}
  )",
                                                vector("x^2 + y", "-2*x*y"),
                                                vector("4*x^3 + y - 1", "4*x^2*y - 4*y^2 + x"),
                                                vector("2 - y", "0.5 - y"), vector("0.3", "0.6"));
  for (int order = 2; order <= 3; ++order) {
    Simulation flow(jumbled(distorted_box(shape(), 2)), text,
                    {forms[order % 2], fmt::format("discretization.order = {}", order)});
    flow.run();
    EXPECT_LT(flow.error("velocity"), 1e-11);
    EXPECT_LT(flow.error("pressure"), 1e-10);
    EXPECT_NEAR(flow["a.u"], 0.69, 1e-11);
    EXPECT_NEAR(flow["xmin.flow_rate"], -0.5, 1e-12);
    EXPECT_NEAR(flow["ymax.pressure"], 0.5, 1e-10);
    EXPECT_NEAR(flow["ymax.fx"], 0.5, 1e-10);
    EXPECT_NEAR(flow["ymax.fy"], 1.5, 1e-10);
    EXPECT_NEAR(flow["kinetic_energy"], 0.2 + (2.0 / 3) + (4.0 / 9), order == 2 ? 1e-4 : 1e-10);
    const FieldView vorticity = flow.solver().fields({"vorticity"}).back().values;
    for (LocalIndex node = 0; node < flow.solver().space().nodes(); ++node) {
      EXPECT_NEAR(vorticity[node][2], (-2 * flow.solver().space().position(node)[1]) - 1, 1e-9);
    }
  }
}

TEST_P(ParallelHighOrder, PoiseuilleFlowLeavesUndisturbedBetweenSlipWalls) {
  for (const std::string& form : forms) {
    Simulation flow(jumbled(distorted_box(shape(), 2)),
                    steady + fmt::format(R"(
      discretization = {{ order = 4, advection = "conservative" }}
      fluid.viscosity = 0.1
      boundary.xmin = {{ type = "velocity", velocity = {0} }}
      boundary.xmax = {{ type = "outflow", pressure = 3 }}
      boundary.ymax.type = "wall"
      boundary.default.type = "slip"
      exact = {{ velocity = {0}, pressure = "3.2 - 0.2*x" }})",
                                         vector("1 - y^2", "0")),
                    {form});
    flow.run();
    EXPECT_LT(flow.error("velocity"), 1e-10);
    EXPECT_LT(flow.error("pressure"), 1e-10);
  }
}

TEST_P(ParallelHighOrder, AWaveTravelsThroughOneOrTwoPeriodicCells) {
  Simulation flow(jumbled(make_box({.cells = {2, 1, 1}, .shape = shape()})),
                  periodic('x') + periodic('y') + periodic('z') +
                      fmt::format(R"(
    discretization.order = 6
    fluid.viscosity = 0.01
    time = {{ step = 0.002, end = 0.02 }}
    initial.velocity = {0}
    exact.velocity = {0})",
                                  vector("1", "exp(-0.04*pi^2*t)*sin(2*pi*(x - t))")));
  EXPECT_LT(flow.run().error("velocity"), 4e-5);
}

// A force f_θ = 3 μ drives u_θ = 5 r − r² − 4/r, which is zero at r = 1 and has no shear at r = 2.
TEST_P(ParallelHighOrder, SlipAndFramesOnACurvedWallConvergeWithTheOrder) {
  const std::string speed = "(5 - sqrt(x^2 + y^2) - 4/(x^2 + y^2))";
  const std::string text = steady + turning() +
                           fmt::format(R"(
    fluid = {{ viscosity = 1, body_force = {1} }}
    boundary.xmin.type = "wall"
    output.boundaries = ["xmax"]
    exact.velocity = {0}
  )",
                                       vector("-y*" + speed, "x*" + speed),
                                       vector("-3*y/sqrt(x^2 + y^2)", "3*x/sqrt(x^2 + y^2)"));
  for (const std::string& wall :
       {std::string("boundary.xmax.type = 'slip'"),
        fmt::format("boundary.xmax = {{ type = 'frame', directions = [{}], values = [0] }}",
                    vector("x", "y"))}) {
    for (const auto& [order, bound] : {std::pair(2, 1e-2), {4, 1e-4}}) {
      Simulation flow(
          sector(2, order), text,
          {wall, fmt::format("discretization.order = {}", order), "solver.tolerance = 1e-8"});
      EXPECT_LT(flow.run().error("velocity"), bound) << wall;
      EXPECT_LT(std::abs(flow["xmax.flow_rate"]), bound / 10);
    }
  }
}

TEST_P(ParallelHighOrder, TheResultDoesNotDependOnTheRanksTheTangentOrTheBasis) {
  const std::string text = fmt::format(R"(
    discretization.order = 3
    fluid.viscosity = 0.02
    time = {{ step = 0.1, end = 0.2 }}
    solver = {{ tolerance = 1e-11, max_correctors = 40 }}
    boundary.xmin = {{ type = "velocity", velocity = {} }}
    boundary.xmax.type = "outflow"
    boundary.default.type = "slip")",
                                       vector("t*(1 + y)", "t*y*(1 - y)"));
  const Mesh mesh = jumbled(distorted_box(shape(), 2));
  const std::vector<Vec3> expected =
      Simulation(mesh, text, {forms[0]}, self()).run().field("velocity");
  EXPECT_LT(distance(Simulation(mesh, text, {forms[1]}).run().field("velocity"), expected), 1e-9);
  if (has_nodal_expansion(shape())) {
    EXPECT_LT(distance(Simulation(mesh, text, {forms[0], "discretization.basis = 'nodal'"})
                           .run()
                           .field("velocity"),
                       expected),
              1e-9);
  } else {
    EXPECT_THAT(message_of([&] { Simulation(mesh, text, {"discretization.basis = 'nodal'"}); }),
                AllOf(HasSubstr("discretization.basis"), HasSubstr("modal")));
  }
}

// Where L = 0 and ∇u = 0 the tangent leaves nothing out, so a correction undoes a small change
// exactly.
TEST_P(ParallelHighOrder, BothTangentsAreTheDerivativeAtAnExactFlow) {
  // Flat cells keep the assembled matrix in 32 bits.
  const Mesh mesh = part_of(world(), mapped(jumbled(distorted_box(shape(), 2)), [](const Vec3& x) {
                              return Vec3{8 * x[0], x[1], x[2]};
                            }));
  for (const std::string& form : forms) {
    const FlowSettings settings = parse_case(fmt::format(R"(
      mesh.file = "unused"
      discretization.order = 3
      fluid = {{ density = 2, viscosity = 0.1 }}
      time = {{ step = 0.5, end = 1 }}
      boundary.xmin = {{ type = "velocity", velocity = {} }}
      boundary.xmax.type = "outflow"
      boundary.default.type = "slip")",
                                                         vector("1", "0")),
                                             "test.toml", {form})
                                      .of_flow();
    FlowDomain domain(world(), mesh, settings);
    FlowSystem system(domain, settings);
    std::vector<double> state = domain.space.zeros(domain.width());
    std::vector<double> change = state;
    for (LocalIndex node = 0; node < domain.space.nodes(); ++node) {
      const Vec3 x = domain.space.position(node);
      state[flat(node, domain.width())] = 1;
      for (int c = 0; c < domain.width(); ++c)
        change[flat(node, domain.width(), c)] = 1e-7 * std::sin(c + dot(x, {3, 17, 29}));
    }
    domain.to_coefficients(state);
    domain.to_coefficients(change);
    system.make_admissible(change);
    std::vector<double> rate = change;
    for (std::size_t i = 0; i < state.size(); ++i) {
      state[i] += change[i];
      rate[i] *= 3;
    }
    system.evaluate({0, 0.5, 3, state, rate},
                    {.new_reference = true, .tangent = Tangent::approximate});
    std::vector<double> correction(state.size());
    system.solve(correction, {1e-6});
    for (std::size_t i = 0; i < state.size(); ++i) correction[i] += change[i];
    domain.to_values(correction);
    EXPECT_THAT(correction, testing::Each(testing::DoubleNear(0, 1e-10))) << form;
  }
}

TEST_P(ParallelHighOrder, SinglePrecisionGivesTheSameResidualAtAnyOrder) {
  for (const auto& [order, more] : {std::pair(1, "fluid.viscosity = 0.1"),
                                    {1, "turbulence.model = 'wale'"},
                                    {3, "fluid.viscosity = 0.1"}}) {
    const Mesh mesh = part_of(world(), sector(2, order));
    const FlowSettings settings =
        parse_case(
            fmt::format("mesh.file = 'unused'\ndiscretization.order = {}\n"
                        "fluid = {{ density = 2, viscosity = 0.01 }}\n"
                        "time = {{ step = 0.5, end = 1 }}\nboundary.default.type = 'wall'\n{}",
                        order, turning()),
            "test.toml", {more})
            .of_flow();
    FlowDomain domain(world(), mesh, settings);
    FlowSystem system(domain, settings);
    std::vector<double> state = wavy(domain.space, domain.width(), 0);
    domain.space.update_ghosts(state, domain.width(), Quantity::vector);
    domain.to_coefficients(state);
    const auto residual_in = [&](Precision precision) {
      std::vector<double> residual(state.size());
      system.terms().assemble_residual({.step = 0.5,
                                        .shift = 3,
                                        .state = state,
                                        .rate = state,
                                        .lead = 0.3,
                                        .precision = precision},
                                       residual);
      residual.resize(flat(domain.space.owned_nodes(), domain.width()));
      return residual;
    };
    const std::vector<double> in_full = residual_in(Precision::full);
    EXPECT_THAT(residual_in(Precision::single), near(in_full, 1e-5)) << order << ", " << more;
    EXPECT_TRUE(world().any(residual_in(Precision::single) != in_full));
  }
}

TEST(HighOrderRobustness, AnUnresolvedVortexGainsNoEnergy) {
  Simulation flow(mapped(unit_box(Shape::hexahedron, 2),
                         [](const Vec3& x) { return 2 * std::numbers::pi * x; }),
                  R"toml(
    discretization.order = 5
    fluid.viscosity = 6.25e-4
    time = { step = 0.05, end = 8 }
    initial.velocity = ["sin(x)*cos(y)*cos(z)", "-cos(x)*sin(y)*cos(z)", 0]
    boundary.xmin = { type = "periodic", partner = "xmax" }
    boundary.ymin = { type = "periodic", partner = "ymax" }
    boundary.zmin = { type = "periodic", partner = "zmax" })toml");
  EXPECT_LT(std::ranges::max(flow.run().history("kinetic_energy")),
            1.001 * std::pow(std::numbers::pi, 3));
}

TEST(HighOrderRobustness, ASteadySolveConvergesOnFlatCells) {
  for (const Shape shape : {Shape::triangle, Shape::quadrilateral}) {
    Simulation flow(make_box({.max = {4, 1, 0}, .cells = {2, 100, 1}, .shape = shape}), R"toml(
      discretization.order = 4
      fluid.viscosity = 0.01
      time.scheme = "steady"
      solver.max_correctors = 15
      boundary.xmin = { type = "velocity", velocity = ["4*y*(1 - y)", 0] }
      boundary.xmax.type = "outflow"
      boundary.default.type = "wall"
      exact.velocity = ["4*y*(1 - y)", 0])toml");
    EXPECT_LT(flow.run().error("velocity"), 1e-5);
  }
}

TEST(ParallelPeriodicEdges, ThatCrossAreRefused) {
  Mesh mesh = unit_box(Shape::prism, 1);
  mesh.cells = {{Shape::tetrahedron, 0, {0, 1, 2, 4}},
                {Shape::tetrahedron, 0, {1, 3, 2, 7}},
                {Shape::tetrahedron, 0, {1, 4, 5, 7}},
                {Shape::tetrahedron, 0, {2, 6, 4, 7}},
                {Shape::tetrahedron, 0, {1, 2, 4, 7}}};
  MeshDescription five{3, mesh.points, mesh.cells, mesh.groups};
  for (const auto& [face, group] :
       {std::pair(std::array{0, 2, 4}, 0), {{2, 4, 6}, 0}, {{1, 3, 7}, 1}, {{1, 5, 7}, 1}}) {
    five.tagged_faces.push_back({face_key(face), group});
  }
  const std::string text = steady + R"(
    discretization.order = 2
    fluid.viscosity = 1
    boundary = { xmin = { type = "periodic", partner = "xmax" }, default.type = "wall" })";
  EXPECT_THAT(message_of([&] { Simulation(build_mesh(five), text); }),
              AllOf(HasSubstr("other edges"), HasSubstr(", 0.5, 0.5)")));
}

}  // namespace

}  // namespace rotini::test
