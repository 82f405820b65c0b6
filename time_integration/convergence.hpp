#pragma once

#include <algorithm>

#include "time_integration/implicit_system.hpp"
#include "time_integration/settings.hpp"

namespace rotini {

/// Whether the residual meets the tolerance, or round-off keeps it from falling below `previous`.
inline bool has_converged(const ResidualSize& residual, double previous,
                          const CorrectorSettings& settings) {
  const bool stalled = residual.value > 0.7 * previous;
  return residual.value <= settings.tolerance ||
         residual.value <= (stalled ? 100 : 1) * residual.round_off;
}

/// No tighter than `typical`, which is about what one corrector gains, or than convergence needs.
inline double linear_tolerance(const ResidualSize& residual, double typical,
                               const CorrectorSettings& settings) {
  const double needed = 0.5 * settings.tolerance / residual.value;
  return settings.linear_tolerance.value_or(std::clamp(needed, typical, 0.3));
}

/// The linear tolerance that keeps Newton's method quadratic, from what the last iteration left of
/// its residual.
inline double newton_forcing(double contraction) {
  constexpr double tightest = 1e-5;  // a preconditioner in single precision allows little more
  constexpr double loosest = 0.03;
  return std::clamp(contraction * contraction, tightest, loosest);
}

}  // namespace rotini
