#pragma once

#include <memory>

#include "solvers/framework/solver.hpp"
#include "solvers/settings/problem_settings.hpp"

namespace rotini {

/// Scalars in a channel, by hierarchical model reduction. The mesh is that of `Reduction::shown`,
/// and must outlive the solver. Collective.
std::unique_ptr<Solver> make_himod_solver(const Communicator& comm, const Mesh& mesh,
                                          const HimodSettings& settings);

}  // namespace rotini
