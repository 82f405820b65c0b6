#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "phasta_core/basis/line_function.hpp"
#include "phasta_core/support/index.hpp"

namespace rotini {

/// One direction across a channel, as 0 ≤ s ≤ 1. At each wall its modes have ∂φ/∂n + β φ = 0.
struct Crossing {
  static constexpr double held = HUGE_VAL;

  /// The root k of k − atan2(β₀, k) − atan2(β₁, k) = nπ, for n from 0. The left side rises, and
  /// root n lies between nπ and (n + 1)π, so bisection misses none.
  [[nodiscard]] double wavenumber(int n) const;

  /// The mode of that wavenumber, with a unit norm.
  [[nodiscard]] LineFunction::Sample mode(double wavenumber, double s) const;

  /// (∂f/∂n + β f)/(1 + β) at a wall.
  [[nodiscard]] double condition(int wall, const LineFunction::Sample& f) const;

  /// A polynomial whose `condition` is one at this wall, and zero at the other.
  [[nodiscard]] LineFunction::Sample wall_function(int wall, double s) const;

  bool operator==(const Crossing&) const = default;

  std::array<double, 2> biot{};  ///< β ≥ 0, or `held`
  double width = 1;              ///< a typical true one, by which the modes are ordered
};

/// The lowest eigenfunctions of −∇² on a section, as products of one mode from each crossing.
struct EducatedBasis {
  /// With one crossing or two. More modes leave the first ones as they are.
  EducatedBasis(std::vector<Crossing> its_crossings, int size);

  [[nodiscard]] int size() const { return count(numbers); }

  std::vector<Crossing> crossings;
  std::vector<std::array<int, 2>> numbers;         ///< of each mode's factors
  std::vector<double> eigenvalues;                 ///< rising, and with the crossings' widths
  std::array<std::vector<double>, 2> wavenumbers;  ///< of all factors that occur
};

}  // namespace rotini
