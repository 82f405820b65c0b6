#include "time_integration/turbulent_control.hpp"

#include "tests/support/helpers.hpp"

namespace rotini::test {
namespace {

/// Takes full steps, in which the residual goes to and fro between two values.
void cycle(SteadyControl& control, double low, double high, int iterations) {
  for (int k = 0; k < iterations; ++k)
    control.accept(1, control.residual(), k % 2 == 0 ? low : high);
}

TEST(TurbulentControl, KeepsToPicardWhileTheTurbulenceGrows) {
  TurbulentControl control;
  for (int k = 0; k < 20; ++k)
    control.accept(1, control.residual(), 0.8 * control.residual(), {.viscosity = 0.5});
  EXPECT_EQ(control.request().tangent, Tangent::picard);
  control.accept(1, control.residual(), 0.8 * control.residual(), {.viscosity = 0.01});
  EXPECT_EQ(control.request().tangent, Tangent::exact);
}

TEST(TurbulentControl, ShortensAWildNewtonStepWithoutLeavingNewton) {
  TurbulentControl control;
  cycle(control, 0.1, 0.1, 8);
  const StepSize wild{.velocity = 4};
  const double length = control.trials(wild).at(0).length;
  EXPECT_LT(length * wild.velocity, 0.5);
  control.accept(length, 0.1, 0.1, wild);
  EXPECT_EQ(control.request().tangent, Tangent::exact);
}

TEST(TurbulentControl, LevelsOffOnlyInALongCycleOfSmallResiduals) {
  const auto levels_off = [](double low, double high, int iterations) {
    TurbulentControl control;
    cycle(control, low, high, iterations);
    return control.has_levelled_off();
  };
  EXPECT_TRUE(levels_off(1e-6, 3e-6, 30));
  EXPECT_FALSE(levels_off(1e-6, 3e-6, 15));
  EXPECT_FALSE(levels_off(1e-6, 3e-6, 31));  // whose last step went down
  EXPECT_FALSE(levels_off(1e-3, 3e-3, 30));
  EXPECT_FALSE(levels_off(1e-6, 1e-6, 30));  // a flow that may still be drifting
}

}  // namespace
}  // namespace rotini::test
