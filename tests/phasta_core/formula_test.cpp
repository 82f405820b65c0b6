#include "phasta_core/expression/formula.hpp"

#include <numbers>

#include "tests/support/helpers.hpp"

namespace rotini::test {
namespace {

Formula formula(const std::string& text) { return {text, {{"U", 1.5}}, {"case:3"}}; }

TEST(Formulas, FollowTheRulesOfMathematics) {
  const std::vector<std::pair<std::string, double>> cases{{"x + 10*y + 100*z + 1000*t", 4321},
                                                          {"-y^2", -4},
                                                          {"2^-1", 0.5},
                                                          {"2^3^2", 512},
                                                          {"1/2", 0.5},
                                                          {"pi", std::numbers::pi},
                                                          {"log(exp(U))", 1.5},
                                                          {"sin (pi/2)\n + 1e-1", 1.1},
                                                          {"x <= 1 && t != 3 ? 5 : 6", 5},
                                                          {"min(t, 2) + max(0, 1)", 3},
                                                          {"mod(-t, 3)", 2},
                                                          {"atan2(x, x)", std::numbers::pi / 4},
                                                          {"pow(y, z)", 8},
                                                          {"x == 1", 1}};
  for (const auto& [text, value] : cases)
    EXPECT_NEAR(formula(text)({1, 2, 3}, 4), value, 1e-14) << text;
}

TEST(Formulas, KnowWhatTheyDependOn) {
  EXPECT_TRUE(formula("2*U").is_constant());
  EXPECT_FALSE(formula("sqrt(x)").depends_on_time());
  EXPECT_TRUE(formula("U*t").depends_on_time());
}

TEST(Formulas, FaultsAreNamed) {
  const std::vector<std::pair<std::string, std::string>> cases{{"4*u*y", "Did you mean 'U'"},
                                                               {"4*(y", "brackets"},
                                                               {"y**2", "^"},
                                                               {"1,5", "comma"},
                                                               {"x = 2", "'='"},
                                                               {"1/0", "finite"},
                                                               {"", "cannot read"},
                                                               {"sine(x)", "function"},
                                                               {std::string(20000, '1'), "limit"}};
  for (const auto& [text, hint] : cases) {
    EXPECT_THAT(message_of([&text = text] { formula(text); }),
                AllOf(HasSubstr("case:3"), HasSubstr(hint)));
  }
  EXPECT_THAT(
      message_of([] { std::ignore = formula("sqrt(1 - t)")({0.5, 0, 0}, 2); }, Failure::diverged),
      AllOf(HasSubstr("NaN"), HasSubstr("(0.5, 0, 0)"), HasSubstr("t = 2")));
}

}  // namespace
}  // namespace rotini::test
