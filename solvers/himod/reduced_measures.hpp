#pragma once

#include "solvers/himod/reduced_scalar.hpp"

/// What follows from the state of a `ReducedScalar`.
namespace rotini {

double volume_of(const ChannelAxis& axis);

double mean_of(const ReducedScalar& scalar, std::span<const double> state);

/// The L² norm.
double norm_of(const ReducedScalar& scalar, std::span<const double> state);

/// As `relative_error`.
double error_of(const ReducedScalar& scalar, std::span<const double> state, const Formula& exact,
                double time);

/// A point outside takes the value of the nearest wall.
double value_at(const ReducedScalar& scalar, std::span<const double> state, const Vec3& position);

/// ∫ κ ∂s/∂n dΓ over each of `channel_sides`. They balance the equation exactly.
///
/// Each side has its own flux, and the residual of a test function that is near one on it and
/// near zero on the other walls. That converges much faster in the modes than the gradient does.
std::array<double, 6> fluxes_of(ReducedScalar& scalar, const Stage& stage);

}  // namespace rotini
