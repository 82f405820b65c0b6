#include "time_integration/first_guess.hpp"

namespace rotini {

ResidualSize drop_poor_pressure(ImplicitSystem& system, const Stage& stage,
                                std::span<double> state) {
  constexpr double least_gain = 4;
  std::vector<double> other(state.begin(), state.end());
  system.set_to_rest(other);
  system.layout().for_each(
      state.size(), [&](std::size_t i) { other[i] = state[i]; }, [](std::size_t) {});
  Stage with_other = stage;
  with_other.state = other;
  const double of_other = system.evaluate(with_other, {}).value;
  const ResidualSize own = system.evaluate(stage, {});
  if (own.value <= least_gain * of_other) return own;
  std::ranges::copy(other, state.begin());
  return system.evaluate(stage, {});
}

void settle_subscales(ImplicitSystem& system, const Stage& stage) {
  Subscales* const subscales = system.subscales();
  if (subscales == nullptr) return;
  Stage trial = stage;
  trial.lead = 1e-9 * stage.step;  // so they stay zero
  const double without = system.evaluate(trial, {}).value;
  trial.lead = trial.step = 0;
  if (system.evaluate(trial, {}).value < 0.5 * without) subscales->accept_step();
}

}  // namespace rotini
