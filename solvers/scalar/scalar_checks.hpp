#pragma once

#include "solvers/discretization/coefficient.hpp"

namespace rotini {

/// Throws an input error if the diffusivity is negative there.
double diffusivity_at(const ScalarSettings& settings, const Vec3& position, int dimension,
                      double time);

/// Throws an input error if a scalar has no single steady state.
void check_steady_level(const ScalarSettings& settings,
                        const std::vector<ScalarCondition>& conditions, bool has_own_velocity);

/// Throws one if any of several connected parts has no single steady state. Collective.
void check_level_of_parts(const Domain& domain, const ScalarSettings& settings,
                          const std::vector<ScalarCondition>& conditions);

/// The diffusivity of one of a scalar's materials, which throws an input error where it is
/// negative. The arguments must outlive it.
Coefficient checked_diffusivity(const ScalarSettings& settings, const ScalarMaterial& material,
                                int dimension);

}  // namespace rotini
