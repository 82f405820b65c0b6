#pragma once

#include <algorithm>
#include <cmath>

#include "element_kernels/turbulence/model_point.hpp"

/// The laws of a smooth wall, which hold from the viscous sublayer to the logarithmic layer.
namespace rotini::kernel {

struct WallFriction {
  double drag = 0;      ///< u_τ²/|u|, so that the shear is ρ u times this
  double exponent = 1;  ///< d ln u_τ²/d ln |u|
  double velocity = 0;  ///< u_τ
};

/// From the speed at a height above the wall, by Spalding's law
///
///     y⁺ = u⁺ + e^(−κB) (e^(κu⁺) − 1 − κu⁺ − (κu⁺)²/2 − (κu⁺)³/6)
inline WallFriction wall_friction(double speed, double height, double viscosity) {
  constexpr double kappa = 0.4;
  constexpr double intercept = 5.5;
  const double reynolds = speed * height / viscosity;  // u⁺ y⁺
  if (!(reynolds > 1e-6)) return {viscosity / height, 1, std::sqrt(viscosity * speed / height)};
  const double scale = std::exp(-kappa * intercept);
  // Newton's method on ln(u⁺ y⁺), from the lesser of two bounds.
  double u_plus = std::min(std::sqrt(reynolds), intercept + 2 + (std::log1p(reynolds) / kappa));
  double steepness = 1;  // d ln y⁺/d ln u⁺
  constexpr int most_iterations = 30;
  for (int k = 0; k < most_iterations; ++k) {
    const double x = kappa * u_plus;
    const double rest = std::expm1(x) - x - (square(x) / 2);
    const double y_plus = u_plus + (scale * (rest - (cube(x) / 6)));
    steepness = u_plus * (1 + (scale * kappa * rest)) / y_plus;
    const double excess = std::log(u_plus * y_plus / reynolds) / (1 + steepness);
    u_plus -= u_plus * excess;
    if (std::abs(excess) < 1e-13) break;
  }
  return {speed / square(u_plus), 2 * steepness / (1 + steepness), speed / u_plus};
}

/// The two laws for one fluid and one turbulence model.
struct WallLaw {
  /// What the cells above a first node at this y⁺ lose of u⁺, where they span the buffer layer.
  /// They take the mean of an eddy viscosity that is far from linear there.
  [[nodiscard]] double deficit(double y_plus) const {
    return most_deficit * std::exp(-square(std::log(y_plus / 9)));
  }

  /// Spalding's, with that added to its u⁺.
  [[nodiscard]] WallFriction friction(double speed, double height) const {
    const WallFriction plain = wall_friction(speed, height, viscosity);
    if (most_deficit == 0 || !(plain.velocity > 0)) return plain;
    const double share =
        speed / (speed + (plain.velocity * deficit(plain.velocity * height / viscosity)));
    const WallFriction eased = wall_friction(share * speed, height, viscosity);
    return {share * eased.drag, eased.exponent, eased.velocity};
  }

  /// The diffusivity with which a linear profile up to this height has the flux of Kader's law,
  /// for a scalar with this molecular one.
  [[nodiscard]] double diffusivity(double friction_velocity, double height,
                                   double molecular) const {
    const double y_plus = friction_velocity * height / viscosity;
    if (molecular <= 0 || y_plus <= 1e-6) return molecular;
    const double prandtl = viscosity / molecular;
    const double blend =
        0.01 * square(square(prandtl * y_plus)) / (1 + (5 * cube(prandtl) * y_plus));
    const double logarithmic =
        square((3.85 * std::cbrt(prandtl)) - 1.3) + (2.12 * std::log(prandtl * (1 + y_plus)));
    const double t_plus = (prandtl * y_plus * std::exp(-blend)) +
                          (logarithmic * std::exp(-1 / blend)) +
                          (1.5 * std::min(2 * prandtl, std::sqrt(prandtl)) * deficit(y_plus));
    return friction_velocity * height / t_plus;
  }

  double viscosity = 0;  ///< ν
  double most_deficit = 0;
};

}  // namespace rotini::kernel
