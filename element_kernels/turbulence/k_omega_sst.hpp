#pragma once

#include <algorithm>
#include <cmath>

#include "element_kernels/turbulence/model_point.hpp"

/// Menter's k–ω SST model of 2003, without k in the stress. The values are k and ω. The second
/// equation is divided by ω, so its source and its damping belong to ln ω.
namespace rotini::kernel::k_omega_sst {

inline constexpr double beta_star = 0.09;
inline constexpr double a_1 = 0.31;

struct Constants {
  double sigma_k;
  double sigma_omega;
  double beta;
  double gamma;
};
inline constexpr Constants inner{0.85, 0.5, 0.075, 5.0 / 9};
inline constexpr Constants outer{1, 0.856, 0.0828, 0.44};

/// ω in the viscous sublayer, at this distance from the wall.
inline double viscous_omega(double viscosity, double distance) {
  return 6 * viscosity / (inner.beta * square(distance));
}

/// ω in the logarithmic layer.
inline double logarithmic_omega(double k, double distance) {
  constexpr double kappa = 0.41;
  return std::sqrt(std::max(k, 0.0) / std::sqrt(beta_star)) / (kappa * distance);
}

/// ω on a wall whose first nodes are at this height. With these two factors, diffusion from the
/// wall gives those nodes the ω of either layer.
inline double wall_omega(double viscosity, double k, double height) {
  return std::hypot(10 * viscous_omega(viscosity, height), 4.5 * logarithmic_omega(k, height));
}

inline ModelPoint point(const ModelInput& at) {
  const double k = std::max(at.values[0], 0.0);
  const double omega = at.values[1];
  const double turbulent = std::sqrt(k) / (beta_star * omega * at.distance);
  const double viscous = 500 * at.viscosity / (square(at.distance) * omega);
  const double cross = 2 * outer.sigma_omega * at.cross_slope;
  const double of_cross =
      cross > 0 ? 4 * outer.sigma_omega * k / (cross * square(at.distance)) : HUGE_VAL;
  const double f_1 = std::tanh(square(square(std::min(std::max(turbulent, viscous), of_cross))));
  const double f_2 = std::tanh(square(std::max(2 * turbulent, viscous)));
  const auto blended = [&](double Constants::* constant) {
    return std::lerp(outer.*constant, inner.*constant, f_1);
  };

  const double limited_omega = std::max(omega, at.strain * f_2 / a_1);
  const double eddy_viscosity = k / limited_omega;
  const double decay = beta_star * omega;
  const double production = std::min(square(at.strain) / limited_omega, 10 * decay);  // over k
  const double gain = blended(&Constants::gamma) * production * limited_omega / omega;
  const double loss = blended(&Constants::beta) * omega;

  return {.eddy_viscosity = eddy_viscosity,
          .diffusivity = {at.viscosity + (blended(&Constants::sigma_k) * eddy_viscosity),
                          at.viscosity + (blended(&Constants::sigma_omega) * eddy_viscosity)},
          .source = {(production * k) - (decay * at.values[0]), gain - loss},
          .damping = {decay, gain + loss},
          .growth = {production, 0},
          .coupling = decay * k,
          .drift = -2 * (1 - f_1) * outer.sigma_omega / omega};
}

}  // namespace rotini::kernel::k_omega_sst
