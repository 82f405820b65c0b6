#pragma once

#include <memory>

#include "solvers/settings.hpp"
#include "solvers/solver.hpp"

namespace rotini {

/// Scalars alone, each in its given velocity. Collective. The mesh must outlive the solver.
std::unique_ptr<Solver> make_transport_solver(const Communicator& comm, const Mesh& mesh,
                                              const ProblemSettings& settings);

}  // namespace rotini
