#pragma once

#include "solvers/turbulence/turbulence_domain.hpp"

namespace rotini {

/// u_τ over the speed outside, in a typical turbulent layer.
inline constexpr double typical_friction = 0.04;

/// Fills the owned rows of a model's state, before its boundary values. A transient starts from the
/// free stream. A steady solve has a thin turbulent layer on each wall, so that the flow does not
/// separate while the model grows one. It has some eddy viscosity everywhere else too, which keeps
/// a wake from breaking up until the layers' own has reached it. Collective.
void guess_turbulence(const TurbulenceDomain& domain, const TimeSettings& time,
                      std::span<double> state);

}  // namespace rotini
