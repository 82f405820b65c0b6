#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "phasta_core/support/state.hpp"
#include "time_integration/implicit_system.hpp"

namespace rotini {

/// Chooses the kind of each iteration of a steady solve, and judges when to give up. It counts no
/// seconds, so a run repeats exactly.
///
/// A few Picard iterations come first, since they converge from far away. Newton's method follows.
/// When it has a setback, pseudo-time steps begin, which grow as the residual falls, and Picard
/// iterations return for as long as they help. That is `Approach::mixed`; the others keep to one
/// kind.
///
/// The residual of a turbulent flow says little of how far it has yet to go. So there the size of
/// each correction sets the pseudo-time step.
class SteadyControl {
 public:
  /// Why no more iterations will help.
  enum class Trouble : std::uint8_t { linear_stall, divergence, oscillation, stagnation };

  /// A share of a correction, and the factor on the residual that it must stay below.
  struct Trial {
    double length;
    double most_rise;
  };

  explicit SteadyControl(Approach approach);

  /// What the evaluation before the next iteration must ask for.
  [[nodiscard]] Request request() const;
  /// For its linear solve.
  [[nodiscard]] double forcing() const;
  /// For its line search, which takes the first that passes.
  [[nodiscard]] std::vector<Trial> trials(const StepSize& size = {}) const;

  /// An iteration went `length` of its way, and took the residual from `before` to `after`.
  void accept(double length, double before, double after, const StepSize& size = {});
  /// An iteration was thrown away.
  void reject(bool linear_solve_failed);

  /// `patience` is the number of iterations within which the least residual must halve.
  [[nodiscard]] std::optional<Trouble> trouble(int patience) const;
  [[nodiscard]] double residual() const { return residual_; }

  /// The next iteration must make a new matrix.
  void forget_matrix() { keeps_matrix_ = false; }
  /// Forgets all but the residual.
  void begin_again();
  void add_state(State& state);

 private:
  [[nodiscard]] bool is_picard() const { return picard_left_ > 0; }
  /// Returns to the kind of iteration that a solve begins with.
  void begin();
  void follow_picard(double length, double rise);
  void end_picard();
  void follow_turbulence(double length, double rise, const StepSize& size);
  /// Newton's method has had a setback.
  void fall_back(double damping_factor);
  void raise_damping(double factor);

  Approach approach_;
  int beginnings_ = 0;
  bool is_first_ = true;  ///< since the last of those
  int picard_left_ = 0;
  int picard_failures_ = 0;
  int setbacks_ = 0;
  double damping_ = 0;      ///< one over the CFL number of the pseudo-time step
  double contraction_ = 1;  ///< of the residual in the last iteration
  double residual_ = 1;
  double first_residual_ = 1;  ///< before the first iteration
  bool keeps_matrix_ = false;

  double least_residual_ = 1;  ///< as it was when it last halved
  int without_progress_ = 0;   ///< the iterations since then
  double travel_ = 0;          ///< their sum of |log(after/before)|
  int failed_solves_ = 0;      ///< in a row
};

}  // namespace rotini
