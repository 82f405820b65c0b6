#pragma once

#include "solvers/framework/part.hpp"

namespace rotini {

/// The solver that takes a list of parts through time, or to their steady state. Any flow is the
/// first. Collective.
std::unique_ptr<Solver> make_marched_solver(std::shared_ptr<const ProblemSettings> settings,
                                            std::shared_ptr<const Domain> domain,
                                            const std::vector<PartMaker>& makers);

}  // namespace rotini
