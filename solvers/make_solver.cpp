#include "solvers/make_solver.hpp"

#include "solvers/averages.hpp"
#include "solvers/darcy/darcy_solver.hpp"
#include "solvers/exact_solution.hpp"
#include "solvers/flow/flow_solver.hpp"
#include "solvers/fourier/plane_solver.hpp"
#include "solvers/himod/himod_solver.hpp"
#include "solvers/transport/transport_solver.hpp"

namespace rotini {

std::unique_ptr<Solver> make_solver(const Communicator& comm, const Mesh& mesh, ProblemKind kind,
                                    const FlowSettings& settings, const DarcySettings& darcy) {
  try {
    std::unique_ptr<Solver> solver;
    if (kind == ProblemKind::darcy) {
      solver = make_darcy_solver(comm, mesh, settings, darcy);
    } else if (settings.planes) {
      solver = make_plane_solver(comm, mesh, settings, kind == ProblemKind::flow);
    } else if (settings.discretization.method == Method::himod) {
      solver = make_himod_solver(comm, mesh, settings);
    } else {
      solver = kind == ProblemKind::flow ? make_flow_solver(comm, mesh, settings)
                                         : make_transport_solver(comm, mesh, settings);
    }
    try_exact_solutions(solver->space(), settings, kind != ProblemKind::transport);
    if (!settings.averages_from) return solver;
    return with_averages(std::move(solver), *settings.averages_from, settings.wall_shear);
  } catch (const Error& error) {
    // Data that are not finite before anything is solved are bad input, not divergence.
    throw Error(Failure::bad_input, error.what());
  }
}

}  // namespace rotini
