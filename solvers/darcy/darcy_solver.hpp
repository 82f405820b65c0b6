#pragma once

#include <memory>

#include "solvers/framework/solver.hpp"
#include "solvers/settings/darcy_settings.hpp"
#include "solvers/settings/problem_settings.hpp"

namespace rotini {

/// Steady flow through a porous medium. The mesh is that of the settings' grid, and must outlive
/// the solver. Collective.
std::unique_ptr<Solver> make_darcy_solver(const Communicator& comm, const Mesh& mesh,
                                          const ProblemSettings& settings,
                                          const DarcySettings& darcy);

}  // namespace rotini
