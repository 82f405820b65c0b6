#pragma once

#include <algorithm>
#include <cmath>

namespace rotini {

/// How the viscosity follows the velocity's gradient. By default it does not.
struct ViscosityModel {
  // Carreau and Yasuda's law: μ/μ₀ = r + (1 − r) (1 + (λγ)^a)^((n − 1)/a), at the shear rate γ.
  double far_ratio = 0;   ///< r
  double time = 0;        ///< λ
  double index = 1;       ///< n
  double transition = 2;  ///< a
  double wale = 0;        ///< C_w of the WALE eddy viscosity

  [[nodiscard]] bool has_law() const { return time > 0; }
  [[nodiscard]] bool varies() const { return has_law() || wale > 0; }

  /// μ/μ₀, from γ².
  [[nodiscard]] double ratio_at(double squared_rate) const {
    const double square = time * time * squared_rate;
    const double power = transition == 2 ? square : std::pow(square, transition / 2);
    return far_ratio + ((1 - far_ratio) * std::pow(1 + power, (index - 1) / transition));
  }

  /// Its derivative with respect to γ².
  [[nodiscard]] double slope_at(double squared_rate) const {
    const double square = std::max(time * time * squared_rate, 1e-100);
    const double power = std::pow(square, transition / 2);
    return (1 - far_ratio) * (index - 1) / 2 * std::pow(1 + power, ((index - 1) / transition) - 1) *
           time * time * power / square;
  }
};

}  // namespace rotini
