#pragma once

#include "solvers/framework/solver.hpp"
#include "solvers/settings/solver_settings.hpp"

namespace rotini {

/// Throws an input error if the settings do not fit each other or the mesh. Collective. The mesh
/// must outlive the solver.
std::unique_ptr<Solver> make_solver(const Communicator& comm, const Mesh& mesh,
                                    SolverSettings settings);

}  // namespace rotini
