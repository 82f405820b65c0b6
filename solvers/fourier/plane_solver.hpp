#pragma once

#include <memory>

#include "solvers/flow/flow_settings.hpp"
#include "solvers/solver.hpp"

namespace rotini {

/// A flow with its scalars, or the scalars alone, on a 2D mesh times the settings' planes.
/// Collective. The mesh must outlive the solver.
std::unique_ptr<Solver> make_plane_solver(const Communicator& comm, const Mesh& mesh,
                                          const FlowSettings& settings, bool has_flow);

}  // namespace rotini
