#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "phasta_core/support/state.hpp"
#include "time_integration/implicit_system.hpp"

namespace rotini {

/// Chooses the kind of each iteration of a steady solve, and judges when to give up. It counts no
/// seconds, so a run repeats exactly. This keeps the record of progress, and a derived class sets
/// the pseudo-time step and the share of Picard iterations.
class SteadyControl {
 public:
  /// Why no more iterations will help.
  enum class Trouble : std::uint8_t { linear_stall, divergence, oscillation, stagnation };

  /// A share of a correction, and the factor on the residual that it must stay below.
  struct Trial {
    double length;
    double most_rise;
  };

  SteadyControl() = default;
  SteadyControl(const SteadyControl&) = delete;
  SteadyControl& operator=(const SteadyControl&) = delete;
  virtual ~SteadyControl() = default;

  /// What the evaluation before the next iteration must ask for.
  [[nodiscard]] Request request() const;
  /// For its linear solve.
  [[nodiscard]] virtual double forcing() const = 0;
  /// For its line search, which takes the first that passes.
  [[nodiscard]] virtual std::vector<Trial> trials(const StepSize& size) const = 0;

  /// An iteration went `length` of its way, and took the residual from `before` to `after`.
  void accept(double length, double before, double after, const StepSize& size = {});
  /// An iteration was thrown away.
  void reject(bool linear_solve_failed);

  /// `patience` is the number of iterations within which the least residual must halve.
  [[nodiscard]] virtual std::optional<Trouble> trouble(int patience) const;
  /// Whether the solve has got as near to the tolerance as it will, and near enough to be of use.
  [[nodiscard]] virtual bool has_levelled_off() const { return false; }
  [[nodiscard]] double residual() const { return record_.residual; }

  /// The next iteration must make a new matrix.
  void forget_matrix() { plan_.keeps_matrix = false; }
  /// Forgets all but the residual.
  void begin_again();
  virtual void add_state(State& state);

 protected:
  static constexpr double first_damping = 0.05;
  static constexpr double least_damping = 1e-4;  ///< that counts as a pseudo-time step
  /// Lowers the damping faster than the residual falls, which in a slow transient it hardly does.
  static constexpr double damping_decay = 0.6;
  /// Steps that are damped this much and still fail are caught in a state that makes no sense.
  static constexpr double hopeless_damping = 1e3;

  /// The next iteration.
  struct Plan {
    double damping = 0;  ///< one over the CFL number of the pseudo-time step
    int picard_left = 0;
    bool is_first = true;  ///< since the solve last began
    bool keeps_matrix = false;
  };
  /// An accepted iteration.
  struct Step {
    double length = 1;
    double before = 1;  ///< the residual
    double rise = 1;    ///< its factor
    bool is_first = false;
    StepSize size;
  };

  [[nodiscard]] Plan& plan() { return plan_; }
  [[nodiscard]] const Plan& plan() const { return plan_; }
  [[nodiscard]] bool is_picard() const { return plan_.picard_left > 0; }
  /// Of the residual in the last iteration.
  [[nodiscard]] double contraction() const { return record_.contraction; }
  /// The iterations since the least residual last halved.
  [[nodiscard]] int without_progress() const { return record_.without_progress; }
  /// Whether the residual has gone up and down in those, and not just stood still.
  [[nodiscard]] bool oscillates() const { return record_.travel > 0.05 * record_.without_progress; }

 private:
  struct Record {
    double residual = 1;
    double contraction = 1;
    double least_residual = 1;  ///< as it was when it last halved
    int without_progress = 0;   ///< the iterations since then
    double travel = 0;          ///< their sum of |log(after/before)|
    int failed_solves = 0;      ///< in a row
  };

  /// These three plan the first iteration of a solve, and that after an accepted or a rejected one.
  virtual void plan_start() = 0;
  virtual void plan_after(const Step& step) = 0;
  virtual void plan_retry() = 0;

  Plan plan_;
  Record record_;
};

}  // namespace rotini
