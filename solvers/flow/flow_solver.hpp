#pragma once

#include <memory>

#include "solvers/flow/flow_settings.hpp"
#include "solvers/solver.hpp"

namespace rotini {

/// Incompressible flow on the cells of the mesh, with any of the elements. Collective. The mesh
/// must outlive the solver.
std::unique_ptr<Solver> make_flow_solver(const Communicator& comm, const Mesh& mesh,
                                         const FlowSettings& settings);

}  // namespace rotini
