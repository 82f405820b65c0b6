#pragma once

#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "time_integration/implicit_system.hpp"

namespace rotini {

/// Guesses the next step's change of state from those of the last steps.
///
/// With d_n as the change in step n over its size, it fits d_n ≈ Σ c_j d_{n−j} by least squares and
/// applies the same c one step later. Where the solution is smooth in time that is a polynomial
/// extrapolation. It also follows a decay or the ringing after an impulsive start, and where the
/// past says nothing the c vanish.
class Predictor {
 public:
  /// The system must outlive this.
  explicit Predictor(const ImplicitSystem& system) : system_(&system) {}

  void record(std::span<const double> before, std::span<const double> after, double step);
  void forget() {
    changes_.clear();
    factors_.reset();
  }

  /// Sets `change` to the guess, if there is one, and to zero before `first`. Collective.
  bool guess(double step, std::span<double> change, std::size_t first = 0);

 private:
  /// The c, or none if they cannot be trusted.
  [[nodiscard]] std::vector<double> fit() const;

  const ImplicitSystem* system_;
  std::deque<std::vector<float>> changes_;      ///< the d, newest first
  std::optional<std::vector<double>> factors_;  ///< their `fit`
};

}  // namespace rotini
