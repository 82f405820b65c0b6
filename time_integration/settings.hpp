#pragma once

#include <cstdint>
#include <optional>

namespace rotini {

enum class Scheme : std::uint8_t { generalized_alpha, backward_euler, steady };

struct TimeSettings {
  Scheme scheme = Scheme::generalized_alpha;
  double step = 0;  ///< the first one, if `cfl` adapts it
  double end = 0;
  double rho_infinity = 0.5;
  std::optional<double> cfl;
  std::optional<double> max_step;
};

struct CorrectorSettings {
  double tolerance = 1e-4;  ///< on the residual, relative to the first of the step
  int max_correctors = 12;
  /// Relative, for every linear solve. If there is none, it follows the nonlinear residual.
  std::optional<double> linear_tolerance;

  static CorrectorSettings defaults_for(Scheme scheme) {
    if (scheme != Scheme::steady) return {};
    return {.tolerance = 1e-8, .max_correctors = 300};
  }
};

}  // namespace rotini
