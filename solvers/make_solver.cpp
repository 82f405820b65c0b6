#include "solvers/make_solver.hpp"

#include "solvers/darcy/darcy_solver.hpp"
#include "solvers/flow/mesh_flow_part.hpp"
#include "solvers/framework/averages.hpp"
#include "solvers/framework/marched_solver.hpp"
#include "solvers/himod/himod_solver.hpp"
#include "solvers/mesh_motion/mesh_motion_part.hpp"
#include "solvers/monitors/exact_solution.hpp"
#include "solvers/planes/plane_parts.hpp"
#include "solvers/scalar/mesh_scalar_part.hpp"
#include "solvers/turbulence/turbulence_part.hpp"

namespace rotini {
namespace {

std::unique_ptr<Solver> solver_of_parts(const Communicator& comm, const Mesh& mesh,
                                        const SolverSettings& all) {
  const auto settings = std::make_shared<const FlowSettings>(all.of_flow());
  std::shared_ptr<Domain> domain;
  std::shared_ptr<FlowDomain> of_flow;
  std::shared_ptr<BoundedPlanes> planes;
  std::vector<PartMaker> parts;
  if (settings->planes) {
    domain = planes = std::make_shared<BoundedPlanes>(comm, mesh, *settings);
    if (all.kind == ProblemKind::flow) parts.push_back(plane_flow_part(*planes, *settings));
  } else if (all.kind == ProblemKind::flow) {
    domain = of_flow = std::make_shared<FlowDomain>(comm, mesh, *settings);
    parts.push_back(mesh_flow_part(*of_flow, *settings));
    if (settings->rans) parts.push_back(turbulence_part(*of_flow, *settings));
  } else {
    domain = std::make_shared<Domain>(comm, mesh, *settings);
  }
  for (const ScalarSettings& scalar : settings->scalars) {
    const auto on_mesh = [&scalar](const PartContext& context) {
      return std::make_unique<MeshScalarPart>(context, scalar);
    };
    parts.push_back(planes ? plane_scalar_part(*planes, scalar) : on_mesh);
  }
  std::ranges::copy(settings->more_parts, std::back_inserter(parts));
  if (settings->mesh_mover() != nullptr) parts.push_back(mesh_motion_part(*of_flow, *settings));
  return make_marched_solver(settings, domain, parts);
}

}  // namespace

std::unique_ptr<Solver> make_solver(const Communicator& comm, const Mesh& mesh,
                                    SolverSettings settings) {
  settings.check_combinations();
  const ProblemSettings& problem = settings.problem;
  try {
    std::unique_ptr<Solver> solver;
    if (settings.kind == ProblemKind::darcy) {
      solver = make_darcy_solver(comm, mesh, problem, settings.darcy);
    } else if (problem.discretization.method == Method::himod) {
      solver = make_himod_solver(comm, mesh, {problem, settings.reduction});
    } else {
      solver = solver_of_parts(comm, mesh, settings);
    }
    try_exact_solutions(solver->space(), problem, settings.kind != ProblemKind::transport);
    if (!problem.averages_from) return solver;
    return with_averages(std::move(solver), *problem.averages_from, settings.flow.wall_shear);
  } catch (const Error& error) {
    // Data that are not finite before anything is solved are bad input, not divergence.
    throw Error(Failure::bad_input, error.what());
  }
}

}  // namespace rotini
