#pragma once

#include <array>

/// The Reynolds-averaged models at one node. Each has one or two equations
///
///     ∂φ/∂t + u·∇φ − div(D ∇φ) = s
///
/// in kinematic units. docs/rans.md has them in full.
namespace rotini::kernel {

inline constexpr int most_model_equations = 2;
/// One value for each equation.
using ModelValues = std::array<double, most_model_equations>;

/// What a model needs to know at a node that is not on a wall.
struct ModelInput {
  ModelValues values{};
  double viscosity = 0;    ///< ν
  double vorticity = 0;    ///< |curl u|
  double strain = 0;       ///< √(2 S:S)
  double distance = 0;     ///< to the nearest wall
  double spacing = 0;      ///< the longest edge at the node
  double cross_slope = 0;  ///< ∇k·∇ω/ω
};

struct ModelPoint {
  double eddy_viscosity = 0;
  ModelValues diffusivity{};
  ModelValues source{};
  /// The part of −∂s/∂φ that is positive and safe to keep in a matrix.
  ModelValues damping{};
  /// The rate at which the source could make φ grow.
  ModelValues growth{};
  double coupling = 0;  ///< −∂s/∂(ln ω) of the first equation
  /// The cross-diffusion is not in the source. It carries ω with this times ∇k as its velocity.
  double drift = 0;
};

constexpr double square(double x) { return x * x; }
constexpr double cube(double x) { return x * x * x; }

}  // namespace rotini::kernel
