// A run that goes on with another mesh.

#include "phasta_core/mesh/box.hpp"
#include "phasta_core/mesh/refine.hpp"
#include "solvers/monitors/samples.hpp"
#include "tests/support/runs.hpp"

namespace rotini::test {
namespace {

// A plug flow of 1 + t into a windkessel, with a dye that it carries along.
constexpr const char* duct = R"toml(
  mesh.box = { max = [2, 1], cells = [6, 3], shape = "triangle" }
  fluid.viscosity = 0.1
  time = { step = 0.025, end = 1 }
  solver.tolerance = 1e-9
  initial.velocity = [1, 0]
  boundary.xmin = { type = "flow-rate", flow_rate = "1 + t" }
  boundary.xmax = { type = "windkessel", proximal = 2, capacitance = 0.25, distal = 4 }
  boundary.default.type = "slip"
  [scalar.dye]
  diffusivity = 0.01
  initial = "x"
  boundary = { xmin.value = "-t - t^2/2", xmax.flux = 0.01 }
  [output]
  every = 10
  averages_from = 0
  boundaries = ["xmin", "xmax"]
  probes.a = [1.3, 0.4]
  lines.axis = { from = [0, 0.5], to = [2, 0.5], points = 3 }
)toml";

TEST(ParallelNewMesh, ARunGoesOnWithItsScalarItsWindkesselAndItsAverages) {
  const CaseFolder folder(duct);
  const Mesh fine =
      refine(make_box({.max = {2, 1, 0}, .cells = {6, 3, 1}, .shape = Shape::triangle}));
  for (const char* order : {"discretization.order=1", "discretization.order=2"}) {
    std::map<std::string, double> averages;
    const auto after_step = [&](RunLoop& loop) {
      if (loop.last_step().step == 20) loop.replace_mesh(part_of(world(), fine));
      if (!loop.has_ended()) return;
      EXPECT_EQ(world().sum(GlobalIndex{count(loop.space().lattice().mesh().cells)}),
                count(fine.cells));
      for (const auto& [name, value] : std::vector(
               sample(Probes(loop.space(), std::vector{Vec3(1.3, 0.4, 0)}), 1, loop.fields())[0]))
        averages[name] = value;
    };
    const auto last = folder.run({.overrides = {order}, .after_step = after_step});
    EXPECT_EQ(last.at("step"), 40);
    EXPECT_NEAR(last.at("a.u"), 2, 1e-6);
    EXPECT_NEAR(last.at("a.dye"), 1.3 - 1.5, 2e-4);
    // P = R_p Q + P_c, and P_c = R_d t since R_d C = 1.
    EXPECT_NEAR(last.at("xmax.pressure"), 8, 2e-3);
    EXPECT_NEAR(last.at("xmin.pressure") - last.at("xmax.pressure"), 2, 1e-3);
    EXPECT_NEAR(averages.at("mean_velocity.x"), 1.5, 1e-6);
    EXPECT_NEAR(averages.at("reynolds_stress.xx"), 1.0 / 12, 2e-4);
    EXPECT_NEAR(averages.at("mean_dye"), 1.3 - (2.0 / 3), 3e-4);
    EXPECT_EQ(std::ranges::count(folder.text_of("history.csv"), '\n'), 41);
    EXPECT_EQ(std::ranges::count(folder.text_of("lines/axis.csv"), '\n'), 16);
    EXPECT_THAT(folder.text_of("solution.pvd"),
                AllOf(HasSubstr("00000010"), HasSubstr("00000040")));

    // Its checkpoint has the new mesh.
    const std::string checkpoint = folder.result("../last.h5").lexically_normal();
    world().on_root([&] {
      copy(folder.result("checkpoints/step-00000040.h5"), checkpoint,
           std::filesystem::copy_options::overwrite_existing);
    });
    const std::string mesh = fmt::format("mesh={{ file = '{}' }}", checkpoint);
    EXPECT_NEAR(folder.run({{order, mesh, "time.end=1.1"}, true}).at("xmax.pressure"), 8.6, 2e-3);
  }
}

}  // namespace
}  // namespace rotini::test
