#include "io/case/case_file.hpp"

#include "tests/support/helpers.hpp"

namespace rotini::test {
namespace {

const std::string text = R"([constants]
nu = "U*H/Re"
U = 2
H = 0.5
Re = 100

[mesh]
box = { min = [0, 0], max = ["4*H", "H"], cells = ["2*4", 2] }

[fluid]
viscosity = "nu"

[time]
step = 0.1
end = 1

[boundary.default]
type = "wall"

[output]
probes = { b = [1, 0], a = [0, "H"] }
)";

Case parse(const std::vector<std::string>& overrides = {}) {
  return parse_case(text, "folder/case.toml", overrides);
}

std::string fault_with(const std::string& from, const std::string& to) {
  std::string changed = text;
  changed.replace(changed.find(from), from.size(), to);
  return message_of([&] { parse_case(changed, "case.toml").check_dimension(2); });
}

TEST(CaseFile, ReadsFormulasAndDefaults) {
  const Case settings = parse();
  EXPECT_DOUBLE_EQ(settings.flow.fluid.viscosity, 0.01);
  EXPECT_EQ(settings.flow.fluid.density, 1);
  EXPECT_EQ(settings.problem.time.scheme, Scheme::generalized_alpha);
  EXPECT_EQ(settings.problem.time.rho_infinity, 0.5);
  const auto& box = std::get<BoxSettings>(settings.mesh.source);
  EXPECT_EQ(box.shape, Shape::quadrilateral);
  EXPECT_EQ(box.cells[0], 8);
  EXPECT_EQ(box.max[0], 2);
  EXPECT_EQ(settings.output.folder, "folder/results");
  EXPECT_EQ(settings.problem.probes.at(0).name, "b");
  EXPECT_THAT(settings.notices, testing::IsEmpty());
}

TEST(CaseFile, OverridesAreTomlOrBareStrings) {
  const Case settings = parse({"constants.Re=10", "time.end=pi/2", "time.scheme=backward-euler",
                               "mesh={file='my mesh.msh'}", "boundary.\"left side\".type=slip"});
  EXPECT_DOUBLE_EQ(settings.flow.fluid.viscosity, 0.1);
  EXPECT_NEAR(settings.problem.time.end, 1.5707963, 1e-7);
  EXPECT_EQ(settings.problem.time.step, 0.1);
  EXPECT_EQ(settings.problem.time.scheme, Scheme::backward_euler);
  EXPECT_EQ(std::get<InputFile>(settings.mesh.source).path, "folder/my mesh.msh");
  EXPECT_EQ(settings.problem.boundaries.named.at(0).boundary.name, "left side");

  EXPECT_THAT(message_of([] { parse({"time.ned=2"}); }),
              AllOf(HasSubstr("--set time.ned=2"), HasSubstr("Did you mean 'end'")));
  EXPECT_THAT(message_of([] { parse({"time.end"}); }), HasSubstr("KEY=VALUE"));
}

TEST(CaseFile, KeysWithoutEffectAreListed) {
  EXPECT_THAT(parse({"time.scheme=steady"}).notices,
              testing::ElementsAre(HasSubstr("case.toml:14: time.step"),
                                   HasSubstr("case.toml:15: time.end")));
}

TEST(CaseFile, CoordinatesThatStayZeroAreNoticed) {
  EXPECT_THAT(parse({"time={ scheme = 'steady' }", "fluid.gravity=['t', 'z']"}).notices,
              testing::ElementsAre(HasSubstr("uses t"), HasSubstr("uses z")));
}

TEST(CaseFile, FaultsNameTheirLineAndRemedy) {
  const std::vector<std::array<std::string, 4>> cases{
      {"viscosity", "viscocity", "case.toml:11:", "Did you mean 'viscosity'"},
      {"[fluid]", "[fluids]", "case.toml:10:", "Did you mean 'fluid'"},
      {"cells =", "cell =", "case.toml:8:", "Did you mean 'cells'"},
      {"type =", "typ =", "case.toml:18:", "Did you mean 'type'"},
      {"\"wall\"", "\"wal\"", "case.toml:18:", "Did you mean 'wall'"},
      {"\"wall\"", "\"wall\"\nvelocity = [1, 0]", "case.toml:19:", "type = \"velocity\""},
      {"\"wall\"", "\"velocity\"", "case.toml:17:", "'velocity' is missing"},
      {"\"wall\"", "\"velocity\"\nvelocity = [1, 0, 0]", "case.toml:19:", "the mesh is 2D"},
      {"\"wall\"", "\"free_surface\"", "case.toml:18:", "'free-surface'"},
      {"end = 1", "end = 1\nend = 2", "case.toml:16:", "repeated"},
      {"[output]", "[time]", "case.toml:20:", "repeated"},
      {"end = 1", "", "case.toml:13:", "'end' is missing"},
      {"end = 1", "end = -1", "case.toml:15:", "positive"},
      {"end = 1", "end = nan", "case.toml:15:", "finite"},
      {"end = 1", "end = 1,5", "case.toml:15:", "0.5"},
      {"end = 1", "end = \"x\"", "case.toml:15:", "constant"},
      {"end = 1", "end = 1\nrho_infinity = 2", "case.toml:16:", "from 0 to 1"},
      {"\"nu\"", "\"mu\"", "case.toml:11:", "unknown name 'mu'"},
      {"U = 2", "U = \"nu\"", "case.toml:2:", "defined by each other"},
      {"U = 2", "t = 2", "case.toml:3:", "cannot name a constant"},
      {"\"2*4\"", "2.5", "case.toml:8:", "whole number"},
      {"[mesh]", "[mesh]\nfile = 'a.msh'", "case.toml:7:", "exactly one"}};
  for (const auto& [from, to, place, hint] : cases) {
    EXPECT_THAT(fault_with(from, to), AllOf(HasSubstr(place), HasSubstr(hint)));
  }
}

}  // namespace
}  // namespace rotini::test
