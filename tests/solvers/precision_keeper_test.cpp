#include "solvers/framework/precision_keeper.hpp"

#include "tests/support/helpers.hpp"

namespace rotini::test {
namespace {

using enum Precision;

/// A step whose residuals have these sizes beside their terms. Returns the precision of each that
/// is kept.
std::vector<Precision> take_step(PrecisionKeeper& keeper, const std::vector<double>& sizes,
                                 double rounding = 1e-7, double tolerance = 0) {
  std::vector<Precision> kept;
  for (const double size : sizes) {
    const Precision tried = keeper.next(kept.empty());
    const PartSystem::Norms norms{
        .residual = size * size, .reference = sizes[0] * sizes[0], .terms = 1};
    kept.push_back(keeper.observe(norms, tolerance) ? tried : full);
    if (keeper.wants_trial()) keeper.set_rounding(rounding, norms);
  }
  return kept;
}

TEST(PrecisionKeeper, RoundsOnlyTheResidualsThatAreFarAboveTheirRounding) {
  PrecisionKeeper keeper;
  EXPECT_THAT(take_step(keeper, {1e-2, 1e-4, 1e-6}), testing::Each(full));
  EXPECT_THAT(take_step(keeper, {1e-2, 1e-4, 1e-6}), testing::ElementsAre(single, single, full));
  EXPECT_THAT(take_step(keeper, {1e-4, 1e-6, 1e-8}), testing::ElementsAre(single, full, full));
  EXPECT_THAT(take_step(keeper, {HUGE_VAL}), testing::ElementsAre(full));
}

TEST(PrecisionKeeper, HoldsTheLastCorrectorsRoundingBelowTheTolerance) {
  PrecisionKeeper keeper;
  take_step(keeper, {1e-2, 1e-3});
  EXPECT_THAT(take_step(keeper, {1e-2, 4e-5}, 1e-7, 5e-5), testing::ElementsAre(single, full));
}

TEST(PrecisionKeeper, NeverRoundsWhereTheTrialFailed) {
  for (const double rounding : {1e-2, std::nan("")}) {
    PrecisionKeeper keeper;
    take_step(keeper, {1e-2, 1e-4}, rounding);
    EXPECT_THAT(take_step(keeper, {1e-2, 1e-4}), testing::Each(full));
  }
}

}  // namespace
}  // namespace rotini::test
