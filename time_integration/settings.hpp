#pragma once

#include <cstdint>
#include <optional>

namespace rotini {

enum class Scheme : std::uint8_t { generalized_alpha, backward_euler, steady, theta };

struct TimeSettings {
  /// The latest time at which any data are evaluated.
  [[nodiscard]] double last() const { return scheme == Scheme::steady ? start : end; }

  Scheme scheme = Scheme::generalized_alpha;
  double step = 0;  ///< the first one, if `cfl` adapts it
  double end = 0;
  double rho_infinity = 0.5;
  double theta = 0.5;
  std::optional<double> cfl;
  std::optional<double> max_step;
  double start = 0;
  long first_step = 0;  ///< the number of steps before `start`
  bool retry = true;
  /// If not, the initial rate is taken as it is given.
  bool consistent_start = true;
  /// If not, a change in an essential value adds nothing to the rate there.
  bool boundary_acceleration = true;
  // Whether the user gave these parts of the initial state, which may then be poor guesses.
  bool velocity_is_given = false;
  bool pressure_is_given = false;
};

struct CorrectorSettings {
  /// On the residual, relative to the first of the step, or in a steady solve to that of the
  /// fluid at rest. With 0, a step takes all its correctors.
  double tolerance = 1e-4;
  int max_correctors = 12;
  /// Relative, for every linear solve. If there is none, it follows the nonlinear residual.
  std::optional<double> linear_tolerance;
  /// If not, the last of a fixed number of correctors only estimates the residual that it leaves.
  bool needs_last_residual = true;
  /// Whether each corrector of a transient takes the exact tangent, and searches along its line.
  bool newton = false;

  static CorrectorSettings defaults_for(Scheme scheme) {
    if (scheme != Scheme::steady) return {};
    return {.tolerance = 1e-8, .max_correctors = 300};
  }
};

}  // namespace rotini
