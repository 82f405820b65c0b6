#pragma once

#include "solvers/discretization/domain.hpp"

namespace rotini {

/// The conditions of a scalar on each patch, with care for inlets that touch a solid.
///
/// One value on such an inlet would hold the solid's rim too, and conduct much of its heat out of
/// the mesh. So it becomes the value of what enters, and the inlet passes nothing else
/// (Danckwerts's condition). An inlet is left as it is if its value is a formula, or if the solid
/// has one at the rim too. Collective.
std::vector<ScalarCondition> conditions_with_solid_inlets(const Domain& domain,
                                                          const ProblemSettings& problem,
                                                          const ScalarSettings& scalar);

}  // namespace rotini
