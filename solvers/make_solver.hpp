#pragma once

#include <memory>

#include "solvers/darcy/darcy_settings.hpp"
#include "solvers/flow/flow_settings.hpp"
#include "solvers/solver.hpp"

namespace rotini {

enum class ProblemKind : std::uint8_t { flow, transport, darcy };

/// Throws an input error if the settings do not fit the mesh. Collective. The mesh must outlive the
/// solver.
std::unique_ptr<Solver> make_solver(const Communicator& comm, const Mesh& mesh, ProblemKind kind,
                                    const FlowSettings& settings, const DarcySettings& darcy = {});

}  // namespace rotini
