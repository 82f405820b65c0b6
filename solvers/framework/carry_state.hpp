#pragma once

#include "solvers/framework/solver.hpp"

namespace rotini {

/// Gives a new solver all the state of one with the same settings on another mesh, after a step.
///
/// Numbers are copied, and nodal tables interpolated. Reactions and subscales belong to their mesh,
/// so the new solver finds them again, as after a restart at another order. Collective.
void carry_state(Solver& from, Solver& to);

}  // namespace rotini
