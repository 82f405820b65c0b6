#pragma once

#include "solvers/flow/linear/linearized_flow.hpp"
#include "solvers/flow/terms/bubble_assembler.hpp"

namespace rotini {

/// The tangent of the elements with bubbles. Collective.
///
/// GMRES works on the condensed matrix, which has no velocity at the cells' centres. Its
/// preconditioner is that of the stabilized methods, on a second matrix that has stable factors.
std::unique_ptr<LinearizedFlow> make_bubble_flow(BubbleAssembler& terms, const PressureLevel& level,
                                                 const FlowSettings& settings);

}  // namespace rotini
