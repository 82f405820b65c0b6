#pragma once

#include <vector>

#include "phasta_core/space/field.hpp"
#include "solvers/discretization/domain.hpp"

namespace rotini {

/// For each owned node, `factor` times its volume times the rate at which the velocity crosses its
/// cells, plus a multiple of the rate of free fall under buoyancy. Along its longest edge, no node
/// counts as slower than `least_speed`. Collective.
std::vector<double> pseudo_inertia(const Domain& domain, const FieldView& velocity,
                                   double free_fall_rate, double factor, double least_speed = 0);

}  // namespace rotini
