#pragma once

#include <algorithm>

namespace rotini {

/// What multiplies the constant of diffusion in any τ, for the metric that has the square of the
/// order. That limit of τ has to fall as the fourth power of the order, as the constant of the
/// inverse estimate rises. The flow's advective limit takes the same factor, or it would damp
/// eddies that the basis resolves.
constexpr double tau_diffusion_scale(int order) {
  const double factor = std::max(1.0, (order + 1) * (order + 1) / 16.0);
  return factor * factor;
}

}  // namespace rotini
