#include "time_integration/marcher.hpp"

#include "time_integration/steady.hpp"
#include "time_integration/transient.hpp"

namespace rotini {

Stage stage_of_last_state(const Marcher& marcher, const TimeSettings& time) {
  const double step = time.scheme == Scheme::steady ? 0 : time.step;
  return {marcher.time(), step, step > 0 ? 1 / step : 0, marcher.state(), marcher.rate(), step};
}

std::unique_ptr<Marcher> make_marcher(ImplicitSystem& system, const TimeSettings& time,
                                      const CorrectorSettings& correctors,
                                      std::vector<double> initial,
                                      std::vector<double> initial_rate) {
  if (time.scheme == Scheme::steady) {
    return std::make_unique<SteadyMarcher>(system, correctors, std::move(initial),
                                           time.velocity_is_given || time.pressure_is_given);
  }
  return std::make_unique<TransientMarcher>(system, time, correctors, std::move(initial),
                                            std::move(initial_rate));
}

}  // namespace rotini
