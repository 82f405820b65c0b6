#pragma once

#include <memory>

#include "solvers/settings.hpp"
#include "solvers/solver.hpp"

namespace rotini {

/// Scalars in a channel, by hierarchical model reduction. The mesh is that of `Reduction::shown`,
/// and must outlive the solver. Collective.
std::unique_ptr<Solver> make_himod_solver(const Communicator& comm, const Mesh& mesh,
                                          const ProblemSettings& settings);

}  // namespace rotini
