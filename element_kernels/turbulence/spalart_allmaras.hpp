#pragma once

#include <algorithm>
#include <cmath>

#include "element_kernels/turbulence/model_point.hpp"

/// The negative Spalart–Allmaras model, and its forms for detached-eddy simulation.
namespace rotini::kernel::spalart_allmaras {

inline constexpr double c_b1 = 0.1355;
inline constexpr double c_b2 = 0.622;
inline constexpr double sigma = 2.0 / 3;
inline constexpr double kappa = 0.41;
inline constexpr double c_v1 = 7.1;
inline constexpr double c_w1 = (c_b1 / square(kappa)) + ((1 + c_b2) / sigma);
inline constexpr double c_t3 = 1.2;

enum class Length : unsigned char { wall_distance, ddes, des97 };

/// ν_t/ν̃, from χ = ν̃/ν.
inline double f_v1(double chi) { return chi > 0 ? cube(chi) / (cube(chi) + cube(c_v1)) : 0; }
inline double f_v2(double chi) { return 1 - (chi / (1 + (chi * f_v1(chi)))); }

/// The χ that gives this ν_t/ν.
inline double chi_of(double viscosity_ratio) {
  double chi = viscosity_ratio + c_v1;  // above the root, so Newton's method falls to it
  for (int k = 0; k < 100; ++k) {
    const double excess = (cube(chi) * (chi - viscosity_ratio)) - (cube(c_v1) * viscosity_ratio);
    chi -= excess / (square(chi) * ((4 * chi) - (3 * viscosity_ratio)));
  }
  return chi;
}

/// The length that takes the place of the wall distance in a detached-eddy simulation.
inline double hybrid_length(const ModelInput& at, Length kind) {
  constexpr double c_des = 0.65;
  constexpr double f_w_star = 0.424;
  const double chi = std::max(at.values[0] / at.viscosity, 0.0);
  // Ψ undoes the damping that is meant for walls, where the eddy viscosity is low far from any.
  const double psi = std::sqrt(std::min(
      100.0, (1 - (c_b1 * f_v2(chi) / (f_w_star * c_w1 * square(kappa)))) / (f_v1(chi) + 1e-30)));
  const double gradient = std::sqrt((square(at.strain) + square(at.vorticity)) / 2);
  const double r_d =
      at.viscosity * (1 + (chi * f_v1(chi))) / (square(kappa * at.distance) * gradient);
  const double f_d = kind == Length::des97 ? 1 : 1 - std::tanh(cube(8 * r_d));
  return at.distance - (f_d * std::max(0.0, at.distance - (psi * c_des * at.spacing)));
}

struct Rates {
  double production = 0;
  double destruction = 0;
};

/// Both over ν̃, which is positive. `trip` is c_t3, or zero to leave f_t2 out.
inline Rates rates_of(double nu_tilde, const ModelInput& at, double length, double trip) {
  constexpr double c_w2 = 0.3;
  constexpr double c_w3_6 = 64;
  const double chi = nu_tilde / at.viscosity;
  const double omega = at.vorticity;
  const double near_wall = nu_tilde / square(kappa * length);
  const double s_bar = near_wall * f_v2(chi);
  const double s_tilde = omega + (s_bar >= -0.7 * omega ? s_bar
                                                        : omega * ((0.49 * omega) + (0.9 * s_bar)) /
                                                              ((-0.5 * omega) - s_bar));
  const double r = near_wall < 10 * s_tilde ? near_wall / s_tilde : 10;
  const double g = r + (c_w2 * (square(cube(r)) - r));
  const double f_w = g * std::sqrt(std::cbrt((1 + c_w3_6) / (square(cube(g)) + c_w3_6)));
  const double f_t2 = chi < 10 ? trip * std::exp(-0.5 * square(chi)) : 0;
  return {c_b1 * (1 - f_t2) * s_tilde, ((c_w1 * f_w * square(kappa)) - (c_b1 * f_t2)) * near_wall};
}

/// The term c_b2 |∇ν̃|²/σ is not in the source. It acts as this share of ν̃'s rise along an edge,
/// added to the edge's diffusivity.
inline constexpr double share_of_rise = c_b2 / (2 * sigma);

inline ModelPoint point(const ModelInput& at, Length kind, bool with_damping) {
  const double nu_tilde = at.values[0];
  const double chi = nu_tilde / at.viscosity;
  const bool is_hybrid = kind != Length::wall_distance;
  const double length = is_hybrid ? hybrid_length(at, kind) : at.distance;
  if (nu_tilde <= 0) {
    const double f_n = (16 + cube(chi)) / (16 - cube(chi));
    const double decay = c_b1 * (c_t3 - 1) * at.vorticity;
    const double return_rate = -c_w1 * nu_tilde / square(length);
    return {.diffusivity = {(at.viscosity + (f_n * nu_tilde)) / sigma},
            .source = {-(decay + return_rate) * nu_tilde},
            .damping = {decay + (2 * return_rate)}};
  }
  const double trip = is_hybrid ? 0 : c_t3;
  const auto [production, destruction] = rates_of(nu_tilde, at, length, trip);
  ModelPoint result{.eddy_viscosity = nu_tilde * f_v1(chi),
                    .diffusivity = {(at.viscosity + nu_tilde) / sigma},
                    .source = {(production - destruction) * nu_tilde}};
  if (!with_damping) return result;
  constexpr double step = 1e-4;
  const Rates moved = rates_of((1 + step) * nu_tilde, at, length, trip);
  const double fall = ((production - destruction) - (moved.production - moved.destruction)) / step;
  result.damping = {std::max(fall, 0.0) + std::max(destruction, 0.0) + std::max(-production, 0.0)};
  result.growth = {std::max(production, 0.0)};
  return result;
}

}  // namespace rotini::kernel::spalart_allmaras
