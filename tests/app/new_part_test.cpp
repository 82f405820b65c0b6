// New physics in one file: a resin that cures as it flows, and thickens.

#include "solvers/scalar/mesh_scalar_part.hpp"
#include "tests/support/runs.hpp"

namespace rotini::test {
namespace {

/// The degree of cure c follows ∂c/∂t + u·∇c = (1 − c)², and adds 3 c to the viscosity.
class Cure final : public MeshScalarPart {
 public:
  Cure(const PartContext& context, const ScalarSettings& scalar) : MeshScalarPart(context, scalar) {
    context.fields.publish("cure.source", source_);
    context.fields.publish("added_viscosity", viscosity_);
  }

  void publish(const Stage& stage) override {
    source_.clear();
    viscosity_.clear();
    for (const double cure : stage.state) {
      source_.push_back((1 - cure) * (1 - cure));
      viscosity_.push_back(3 * cure);
    }
  }

  void add_columns(const PartState& now, Columns& columns) override {
    MeshScalarPart::add_columns(now, columns);
    columns.others.push_back({"uncured", 1 - space().comm().min(std::ranges::min(now.state()))});
  }

 private:
  std::vector<double> source_;
  std::vector<double> viscosity_;
};

std::function<void(Case&)> adding_cure(const ScalarSettings& scalar) {
  return [&scalar](Case& settings) {
    settings.problem.more_parts.emplace_back(
        [&scalar](const PartContext& context) { return std::make_unique<Cure>(context, scalar); });
  };
}

constexpr const char* couette = R"toml(
  mesh.box = { cells = [4, 16], shape = "triangle" }
  fluid.viscosity = 1
  time = { step = 0.02, end = 1 }
  solver.tolerance = 1e-9
  initial.velocity = ["y", 0]
  boundary.xmin = { type = "periodic", partner = "xmax" }
  boundary.ymin.type = "wall"
  boundary.ymax = { type = "velocity", velocity = [1, 0] }
  output = { every = 0, boundaries = ["ymin"], probes.a = [0.3, 0.5] }
)toml";

// A uniform cure is c = t/(1 + t), and the shear stress is the viscosity 1 + 3 c.
TEST(ParallelNewPart, IsSolvedWrittenCheckpointedAndRestarted) {
  const ScalarSettings cure{.name = "cure"};
  const CaseFolder folder(couette);
  const auto whole = folder.run({{"checkpoint.every=25"}, false, adding_cure(cure)});
  EXPECT_NEAR(whole.at("cure.mean"), 0.5, 1e-4);
  EXPECT_NEAR(whole.at("a.cure"), 0.5, 1e-4);
  EXPECT_NEAR(whole.at("uncured"), 0.5, 1e-4);
  EXPECT_NEAR(whole.at("ymin.fx"), 2.5, 1e-3);
  EXPECT_THAT(folder.text_of("fields/step-00000050.pvtu"), HasSubstr("Name=\"cure\""));

  EXPECT_NEAR(folder.run({{"time.end=0.5"}, false, adding_cure(cure)}).at("cure.mean"), 1.0 / 3,
              1e-4);
  EXPECT_EQ(folder.run({{}, true, adding_cure(cure)}), whole);
}

// With a cure that is y at first, and has no time to react, the stress is 1/∫ dy/(1 + 3 y).
TEST(ParallelNewPart, ItsViscosityMayVaryInSpace) {
  const ScalarSettings cure{.name = "cure",
                            .initial = parse_case(couette, "", {"initial.pressure=y"})
                                           .flow.initial.pressure.value_or(Formula())};
  const auto last = CaseFolder(couette).run(
      {{"fluid.density=1e-6", "time={ step = 1e-6, end = 1e-5, scheme = 'backward-euler' }"},
       false,
       adding_cure(cure)});
  EXPECT_NEAR(last.at("ymin.fx"), 3 / std::log(4), 0.005);
  EXPECT_NEAR(last.at("a.u"), std::log(2.5) / std::log(4), 0.002);
}

TEST(ParallelNewPart, AFieldThatNoPartReadsIsRefused) {
  const ScalarSettings cure{.name = "cure"};
  const CaseFolder folder(couette);
  EXPECT_THAT(message_of([&] {
                std::ignore =
                    folder.run({{"discretization.method=mini"}, false, adding_cure(cure)});
              }),
              HasSubstr("'added_viscosity'"));
}

}  // namespace
}  // namespace rotini::test
