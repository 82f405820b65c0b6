#include "time_integration/marcher.hpp"

#include <cmath>

#include "tests/support/helpers.hpp"
#include "time_integration/predictor.hpp"
#include "time_integration/stage_extrapolation.hpp"
#include "time_integration/step_control.hpp"
#include "time_integration/tangent_keeper.hpp"

namespace rotini::test {
namespace {

/// ẏ = f(t, y), and an algebraic z = ẏ that stands for the pressure.
class ScalarOde final : public ImplicitSystem {
 public:
  explicit ScalarOde(std::function<double(double, double)> f) : f_(std::move(f)) {}

  double longest_solvable_step = HUGE_VAL;
  double rate_per_unit_state = 0;
  double linear_reduction = 0;
  int tangents = 0;

  [[nodiscard]] StateLayout layout() const override { return {2, 1}; }
  void constrain(double /*time*/, std::span<double> /*state*/) override {}
  void make_admissible(std::span<double> /*correction*/) const override {}
  double crossing_rate(std::span<const double> y) override {
    return rate_per_unit_state * std::abs(y[0]);
  }
  [[nodiscard]] std::string worst_place() const override { return "at y"; }

  [[nodiscard]] std::vector<double> inner_products(
      std::span<const std::span<const float>> states) const override {
    std::vector<double> products;
    for (const auto a : states) {
      for (const auto b : states) products.push_back((double{a[0]} * b[0]) + (double{a[1]} * b[1]));
    }
    return products;
  }

  ResidualSize evaluate(const Stage& stage, const Request& request) override {
    const double y = stage.state[0];
    residual_ = {stage.rate[0] - f_(stage.time, y), stage.state[1] - stage.rate[0]};
    shift_ = stage.shift;
    if (request.tangent != Tangent::keep) {
      ++tangents;
      slope_ = shift_ + request.damping + request.inertia -
               ((f_(stage.time, y + 1e-7) - f_(stage.time, y)) / 1e-7);
    }
    const double size =
        stage.step > longest_solvable_step ? NAN : std::hypot(residual_[0], residual_[1]);
    if (request.new_reference) {
      std::array before = residual_;
      if (const auto& guess = request.guess) {
        before[0] -= slope_ * (*guess)[0];
        before[1] -= (*guess)[1] - (shift_ * (*guess)[0]);
      }
      reference_ = std::max(std::hypot(before[0], before[1]), 1e-300);
    }
    return {size / reference_, 1e-15 * (1 + shift_) / reference_};
  }

  LinearOutcome solve(std::span<double> correction, const LinearGoal& /*goal*/) override {
    correction[0] = -residual_[0] / slope_;
    correction[1] = (shift_ * correction[0]) - residual_[1];
    return {1, linear_reduction};
  }

 private:
  std::function<double(double, double)> f_;
  std::array<double, 2> residual_{};
  double shift_ = 0;
  double slope_ = 0;
  double reference_ = 1;
};

constexpr CorrectorSettings tight{.tolerance = 1e-12, .max_correctors = 60};

struct March {
  March(ScalarOde& ode, const TimeSettings& time, double y0 = 1,
        const CorrectorSettings& correctors = tight) {
    const auto marcher = make_marcher(ode, time, correctors, {y0, 0});
    StageExtrapolation algebraic;
    marcher->start();
    while (!marcher->finished()) {
      steps.push_back(marcher->advance());
      algebraic.record(marcher->stage_time(), marcher->state().subspan(1));
    }
    y = marcher->state()[0];
    z = algebraic.at(marcher->time())[0];
  }
  std::vector<StepReport> steps;
  double y = 0;
  double z = 0;
};

/// The orders of y and z at t = 1, for y = 1/(1 + t²).
std::array<double, 2> orders(TimeSettings time) {
  ScalarOde ode([](double t, double y) { return (-2 * t * y * y) + (1 / (1 + t * t) - y); });
  ode.rate_per_unit_state = 1;
  time.end = 1;
  const March coarse(ode, time);
  time.step /= 2;
  if (time.cfl) *time.cfl /= 2;
  const March fine(ode, time);
  return {std::log2(std::abs((coarse.y - 0.5) / (fine.y - 0.5))),
          std::log2(std::abs((coarse.z + 0.5) / (fine.z + 0.5)))};
}

TEST(TimeSchemes, HaveTheirOrders) {
  using testing::DoubleNear;
  using testing::Each;
  for (const double rho : {0.0, 0.5, 1.0}) {
    EXPECT_THAT(orders({.step = 0.002, .rho_infinity = rho}), Each(DoubleNear(2, 0.1))) << rho;
  }
  EXPECT_THAT(orders({.scheme = Scheme::backward_euler, .step = 0.002}), Each(DoubleNear(1, 0.1)));
}

TEST(TimeSchemes, AShortLastStepKeepsSecondOrder) {
  ScalarOde ode([](double t, double /*y*/) { return std::cos(3 * t); });
  const March march(ode, {.step = 1e-3, .end = 1.0006, .rho_infinity = 0}, 0);
  EXPECT_NEAR(march.steps.back().dt, 6e-4, 1e-12);
  EXPECT_NEAR(march.y, std::sin(3 * 1.0006) / 3, 2e-6);
  EXPECT_NEAR(march.z, std::cos(3 * 1.0006), 1e-5);
}

TEST(TimeSchemes, TheStartIsConsistent) {
  // With ẏ₀ = 0 in place of −1, the error would be near Δt/4.
  ScalarOde decay([](double /*t*/, double y) { return -y; });
  EXPECT_NEAR(March(decay, {.step = 1e-3, .end = 0.02}).y, std::exp(-0.02), 2e-7);
}

TEST(TimeSchemes, StiffModesDecayByRhoInfinity) {
  ScalarOde stiff([](double t, double y) { return -1e9 * (y - (t > 0.5 ? 1 : 0)); });
  const auto gap = [&](double end) {
    return March(stiff, {.step = 1, .end = end, .rho_infinity = 0.8}, 0).y - 1;
  };
  EXPECT_NEAR(gap(11) / gap(10), -0.8, 1e-4);
}

TEST(StepSizes, AFailedStepIsRetriedSmallerAndRejoinsTheGrid) {
  ScalarOde decay([](double /*t*/, double y) { return -y; });
  decay.longest_solvable_step = 0.03;
  const March march(decay, {.step = 0.1, .end = 0.3});
  ASSERT_EQ(march.steps.size(), 12U);
  EXPECT_EQ(march.steps[0].retries.size(), 2U);
  EXPECT_THAT(march.steps[1].retries, testing::ElementsAre(HasSubstr("NaN")));
  EXPECT_EQ(march.steps[3].time, 0.1);
  EXPECT_NEAR(march.y, std::exp(-0.3), 1e-4);
}

TEST(StepSizes, AStepThatAlwaysFailsEndsTheRun) {
  ScalarOde ode([](double t, double /*y*/) { return std::sqrt(0.25 - t); });
  for (const std::optional<double> cfl : {std::optional<double>(), std::optional(1.0)}) {
    EXPECT_THAT(
        message_of([&] { March(ode, {.step = 0.1, .end = 1, .cfl = cfl}); }, Failure::diverged),
        AllOf(HasSubstr("after t = 0.2"), HasSubstr("at y")));
  }
}

TEST(StepSizes, FollowTheCflTarget) {
  ScalarOde growth([](double /*t*/, double y) { return y; });
  growth.rate_per_unit_state = 10;
  const March march(growth, {.step = 1e-3, .end = 2, .cfl = 0.5});
  EXPECT_EQ(march.steps.back().time, 2);
  for (const StepReport& step : march.steps) EXPECT_LT(step.cfl, 0.53);
  EXPECT_NEAR(march.steps[60].cfl, 0.5, 0.02);
  EXPECT_NEAR(march.y / std::exp(2), 1, 1e-3);
}

TEST(StepSizes, FixedStepsHitTheirMultiplesAndLeaveNoSliver) {
  const auto times = [](double step, double end) {
    const StepControl control({.step = step, .end = end});
    std::vector<double> found{0};
    while (found.back() < end) found.push_back(control.next(found.back(), 0).end);
    return found;
  };
  EXPECT_EQ(times(0.005, 8).size(), 1601U);
  EXPECT_THAT(times(0.1, 0.3), testing::ElementsAre(0, 0.1, 0.2, 0.3));
  EXPECT_THAT(times(1, 2.125), testing::ElementsAre(0, 1, 1.5625, 2.125));
  EXPECT_THAT(times(1, 0.25), testing::ElementsAre(0, 0.25));
}

TEST(Reuse, ATangentIsKeptUntilItGrowsStale) {
  ScalarOde linear([](double t, double y) { return std::sin(t) - y; });
  const March smooth(linear, {.step = 0.01, .end = 1});
  EXPECT_LE(linear.tangents, 5);
  EXPECT_NEAR(smooth.y, (1.5 * std::exp(-1)) + ((std::sin(1) - std::cos(1)) / 2), 1e-5);

  // With the old slope the correctors would diverge after the jump.
  ScalarOde stiffening([](double t, double y) { return (t > 0.5 ? 1e4 : 1) * (2 - y); });
  const March jump(stiffening, {.step = 0.01, .end = 1});
  EXPECT_NEAR(jump.y, 2, 1e-9);
  EXPECT_EQ(jump.steps.size(), 100U);
}

TEST(Reuse, ATangentThatEndsAStepSlowlyIsNotKept) {
  TangentKeeper keeper;
  EXPECT_EQ(keeper.for_step(1), Tangent::approximate);
  keeper.observe(0.5, 0.5);  // all of it is the linear solve's
  EXPECT_EQ(keeper.for_step(1.01), Tangent::keep);
  keeper.observe(0.5, 0.03);
  EXPECT_EQ(keeper.for_step(1), Tangent::approximate);
  keeper.observe(0.5, 0.03);
  EXPECT_EQ(keeper.for_corrector(1), Tangent::exact);
  keeper.observe(0.03, 0.03);
  EXPECT_EQ(keeper.for_step(1), Tangent::approximate);
  EXPECT_EQ(keeper.for_step(2), Tangent::approximate);
}

TEST(Reuse, ThePredictorFollowsADecayAndItsRinging) {
  const ScalarOde system({});
  const auto two_modes = [](int n) {
    return std::array{std::pow(-0.5, n), std::pow(0.9, n) - std::pow(-0.5, n)};
  };
  Predictor predictor(system);
  for (int n = 0; n < 3; ++n) predictor.record(two_modes(n), two_modes(n + 1), 1);
  std::array<double, 2> guess{};
  ASSERT_TRUE(predictor.guess(1, guess));
  for (const int i : {0, 1}) EXPECT_NEAR(guess[i], two_modes(4)[i] - two_modes(3)[i], 1e-5);
  predictor.forget();
  EXPECT_FALSE(predictor.guess(1, guess));
}

TEST(Reuse, ThePredictorDoesNotExtrapolateAJolt) {
  const ScalarOde system({});
  Predictor predictor(system);
  predictor.record(std::array{0.0, 0.0}, std::array{1e-3, 0.0}, 1);
  predictor.record(std::array{1e-3, 0.0}, std::array{1.0, 0.0}, 1);
  std::array guess{1.0, 0.0};
  EXPECT_FALSE(predictor.guess(1, guess));
}

TEST(SteadySolve, ConvergesWherePlainNewtonDiverges) {
  ScalarOde ode([](double /*t*/, double y) { return -std::atan(y - 5); });
  EXPECT_NEAR(March(ode, {.scheme = Scheme::steady}, 2).y, 5, 1e-10);
}

std::string steady_failure(ScalarOde& ode, int max_correctors = 300) {
  const auto marcher =
      make_marcher(ode, {.scheme = Scheme::steady},
                   {.tolerance = 1e-12, .max_correctors = max_correctors}, {0.3, 0});
  const std::string message = message_of(
      [&] {
        while (!marcher->finished()) marcher->advance();
      },
      Failure::diverged);
  EXPECT_THAT(message, HasSubstr("did not converge"));
  EXPECT_EQ(message.find("max_correctors") != std::string::npos,
            marcher->iterations().nonlinear == max_correctors)
      << message;
  EXPECT_LT(marcher->iterations().nonlinear, 100);
  return message;
}

TEST(SteadySolve, SaysThatTheResidualOscillatesWhenThereIsNoSolution) {
  ScalarOde ode([](double /*t*/, double y) { return 2 + std::sin(y); });
  EXPECT_THAT(steady_failure(ode), HasSubstr("oscillates"));
}

TEST(SteadySolve, SaysThatNewtonsMethodDivergedWhenNoStepIsGood) {
  ScalarOde ode([](double /*t*/, double y) { return y >= 0.3 ? -y : NAN; });
  EXPECT_THAT(steady_failure(ode), HasSubstr("Newton's method diverged"));
}

TEST(SteadySolve, SaysThatTheResidualStagnatesAboveItsLimit) {
  ScalarOde ode([](double /*t*/, double y) { return 1 + std::exp(-y); });
  EXPECT_THAT(steady_failure(ode), HasSubstr("stopped falling"));
}

TEST(SteadySolve, SaysThatTheLinearSolverStalled) {
  ScalarOde ode([](double /*t*/, double y) { return 5 - y; });
  ode.linear_reduction = 0.9;
  EXPECT_THAT(steady_failure(ode), HasSubstr("linear solver stalled"));
}

TEST(SteadySolve, SaysThatItsLimitWasReached) {
  ScalarOde ode([](double /*t*/, double y) { return -std::pow(y, 3); });
  EXPECT_THAT(steady_failure(ode, 4), HasSubstr("reached the limit"));
}

}  // namespace
}  // namespace rotini::test
