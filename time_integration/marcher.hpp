#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "phasta_core/support/state.hpp"
#include "time_integration/implicit_system.hpp"
#include "time_integration/settings.hpp"

namespace rotini {

/// A time step, or one iteration of a steady solve, whose time counts the iterations.
struct StepReport {
  long step = 0;
  double time = 0;
  double dt = 0;
  double cfl = 0;
  double residual = 0;
  bool short_of_tolerance = false;   ///< the correctors were converging, but ran out
  std::vector<std::string> retries;  ///< why each earlier attempt at this step failed
  std::vector<std::string> warnings;
};

struct IterationCounts {
  long nonlinear = 0;
  long linear = 0;

  void add_state(State& state) {
    state.add_number("nonlinear_iterations", nonlinear);
    state.add_number("linear_iterations", linear);
  }
};

/// Takes a system from its initial state to the end of the run. Every call that is not `const` is
/// collective, and throws a `Failure::diverged` error when no smaller step helps.
class Marcher {
 public:
  Marcher() = default;
  Marcher(const Marcher&) = delete;
  Marcher& operator=(const Marcher&) = delete;
  virtual ~Marcher() = default;

  /// Completes the initial state. Returns whether that solved the equations at `stage_time`.
  virtual bool start() = 0;

  /// Afterwards the system's last residual is that of the accepted stage, if the settings
  /// need it, and its last crossing rate is that of a transient's new state.
  virtual StepReport advance() = 0;

  /// Adds all that later steps depend on.
  virtual void add_state(State& state) = 0;
  /// Fits a restored state to this run's settings.
  virtual void resume() = 0;

  [[nodiscard]] virtual bool finished() const = 0;
  /// An estimate, between 0 and 1.
  [[nodiscard]] virtual double fraction_done() const = 0;

  /// Differential unknowns belong to `time`, and algebraic ones to `stage_time`.
  [[nodiscard]] virtual std::span<const double> state() const = 0;
  [[nodiscard]] virtual std::span<const double> rate() const = 0;
  /// That of the next stage, as far as the last steps foretell it.
  [[nodiscard]] virtual double expected_rate(std::size_t unknown) const = 0;
  /// All unknowns at `stage_time`, straight after `start` or `advance`.
  [[nodiscard]] virtual std::span<const double> stage_state() const = 0;
  [[nodiscard]] virtual double time() const = 0;
  [[nodiscard]] virtual double stage_time() const = 0;
  [[nodiscard]] virtual IterationCounts iterations() const = 0;
};

/// A stage at the end of the last step, where no better one is known.
Stage stage_of_last_state(const Marcher& marcher, const TimeSettings& time);

/// The system must outlive the marcher. `initial` meets the essential conditions of its time. An
/// empty rate is zero.
std::unique_ptr<Marcher> make_marcher(ImplicitSystem& system, const TimeSettings& time,
                                      const CorrectorSettings& correctors,
                                      std::vector<double> initial,
                                      std::vector<double> initial_rate = {});

}  // namespace rotini
