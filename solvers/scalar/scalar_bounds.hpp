#pragma once

#include "phasta_core/parallel/communicator.hpp"
#include "phasta_core/support/state.hpp"
#include "solvers/settings/problem_settings.hpp"

namespace rotini {

/// The values between which the maximum principle keeps a scalar: those of its initial field and of
/// its boundaries so far. A source or a flux lifts the bound that it pushes towards.
class ScalarBounds {
 public:
  ScalarBounds(const ScalarSettings& settings, const std::vector<ScalarCondition>& conditions);

  /// Infinite where there is no bound.
  [[nodiscard]] double lower() const {
    return has_lower_ ? std::min(least_, fixed_.min) : -HUGE_VAL;
  }
  [[nodiscard]] double upper() const { return has_upper_ ? std::max(most_, fixed_.max) : HUGE_VAL; }
  /// The range of the data, whether they bound the scalar or not. Where a source or a flux drives
  /// the scalar, it is at least the solution's.
  [[nodiscard]] double range() const {
    return std::max(std::max(most_, fixed_.max) - std::min(least_, fixed_.min),
                    has_lower_ && has_upper_ ? 0 : solution_range_);
  }
  void set_solution_range(double range) { solution_range_ = range; }

  /// Forgets all that `widen` was given.
  void reset();
  /// For a source that is not known to respect either.
  void lift() { has_lower_ = has_upper_ = false; }
  /// Takes in more data. Collective.
  void widen(const Communicator& comm, std::span<const double> values);

  void add_state(State& state, const std::string& name);
  /// Whether the checkpoint of that state had the bounds, or was given them.
  [[nodiscard]] bool are_current() const { return are_current_; }

 private:
  /// For a term `supply` − `decay` s, in the volume or on a boundary.
  void allow_for(const Formula& supply, const Formula& decay);

  bool has_lower_ = true;
  bool has_upper_ = true;
  std::ranges::minmax_result<double> fixed_{HUGE_VAL, -HUGE_VAL};  ///< where such terms vanish
  double least_ = HUGE_VAL;
  double most_ = -HUGE_VAL;
  double solution_range_ = 0;
  bool are_current_ = true;
};

}  // namespace rotini
