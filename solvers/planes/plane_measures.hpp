#pragma once

#include "solvers/planes/plane_domain.hpp"

/// What follows from a velocity in four columns, whose ghosts are up to date. All is collective.
namespace rotini {

/// The largest √(u·G u)/2.
double crossing_rate_of(const PlaneDomain& domain, std::span<const double> velocity);

/// ∫ |u|² dΩ of each harmonic, or of each Legendre polynomial.
std::vector<double> mode_squares(const PlaneDomain& domain, std::span<const double> velocity);

/// The vorticity and the Q-criterion, as [row][`vortex_width`].
std::vector<double> vortex_fields(const PlaneDomain& domain, std::span<const double> velocity);

/// The tangential traction of the fluid on walls, and on boundaries that move along themselves, as
/// [row][3]. `faces` are the integrals of the rows' functions.
std::vector<double> wall_shear_on_planes(const PlaneDomain& domain,
                                         std::span<const FaceShare> faces, double viscosity,
                                         std::span<const double> velocity);

/// `resolved_digits` within each plane.
std::vector<double> digits_in_planes(const PlaneDomain& domain, std::span<const double> velocity,
                                     double scale);

}  // namespace rotini
