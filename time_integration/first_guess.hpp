#pragma once

#include "time_integration/implicit_system.hpp"

/// Checks of an initial state that the user gave. The system has a tangent and a reference, and the
/// stage's state is `state`. All are collective.
namespace rotini {

/// Replaces the algebraic unknowns by those at rest, if that leaves a far smaller residual. A
/// pressure of the wrong level or size would otherwise drown the flow's own. Returns the residual.
ResidualSize drop_poor_pressure(ImplicitSystem& system, const Stage& stage,
                                std::span<double> state);

/// If the state is a steady solution, or nearly, gives the subscales their steady values. The flow
/// then stays as it is.
void settle_subscales(ImplicitSystem& system, const Stage& stage);

}  // namespace rotini
