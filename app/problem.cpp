#include "app/problem.hpp"

#include "app/checkpoint_input.hpp"
#include "io/phasta/case_reader.hpp"
#include "phasta_core/basis/cell_map.hpp"
#include "solvers/framework/carry_state.hpp"
#include "solvers/make_solver.hpp"

namespace rotini {

Case open_case(const Communicator& comm, const CaseArguments& arguments) {
  if (phasta::is_solver_input(arguments.path))
    return phasta::read_case(comm, arguments.path, arguments.overrides, arguments.parts);
  if (arguments.parts)
    throw input_error({"--parts"},
                      "only a PHASTA case has parts to choose from. Remove the option.");
  return read_case(comm, arguments.path, arguments.overrides);
}

Problem::Problem(const Communicator& comm, const Case& settings, const Console& console)
    : settings_(static_cast<const SolverSettings&>(settings)) {
  LoadedMesh loaded;
  ProblemSettings& problem = settings_.problem;
  const int order = problem.discretization.degree().order;
  phasta::ImportedCase imported;
  if (settings.phasta) {
    imported = phasta::import_case(comm, *settings.phasta);
    console.line("read {}", settings.phasta->folder.path.string());
    loaded = {.mesh = std::move(imported.mesh), .notices = imported.notices};
    problem.boundaries = std::move(imported.boundaries);
    for (ScalarSettings& scalar : problem.scalars) {
      if (const auto found = imported.scalar_boundaries.find(scalar.name);
          found != imported.scalar_boundaries.end())
        scalar.boundaries = found->second;
    }
    if (problem.rans)
      problem.rans->at_vertices = imported.scalar_boundaries["nu_tilde"].at_vertices;
    written_parts_ = std::move(imported.written_parts);
  } else {
    MeshSettings mesh = settings.solver_mesh();
    mesh.keeps_curves = order > 1;
    loaded = load_mesh(comm, mesh);
    // Or else the basis would lack x itself, and with it the pressure of a fluid at rest.
    lower_curves(loaded.mesh, order);
  }
  mesh_ = std::make_unique<const Mesh>(std::move(loaded.mesh));
  settings.check_dimension(mesh_->dimension);
  const int directions = problem.planes ? 3 : mesh_->dimension;
  check_unknowns_fit(
      comm, *mesh_,
      {problem.discretization.order, problem.planes ? problem.planes->planes : 1,
       (settings.kind == ProblemKind::flow ? directions + 1 : 0) + count(problem.scalars),
       problem.discretization.order > 1 ? problem.discretization.order_origin
                                        : settings.mesh.origin});
  solver_ = make_solver(comm, *mesh_, settings_);
  if (settings.phasta) solver_->set_initial(imported.initial);

  console.line("{}; {} unknowns on {}", describe_cells(comm, *mesh_), solver_->unknowns(),
               counted(comm.size(), "rank"));
  console.notices(settings.notices);
  console.notices(loaded.notices);
  console.notices(solver_->notices());
  if (settings.initial_checkpoint)
    start_from(*settings.initial_checkpoint, settings.perturbation, *solver_, console);
}

void Problem::replace_mesh(Mesh mesh, const std::function<void()>& rebind) {
  auto new_mesh = std::make_unique<const Mesh>(std::move(mesh));
  std::unique_ptr<Solver> solver = make_solver(solver_->space().comm(), *new_mesh, settings_);
  carry_state(*solver_, *solver);
  std::swap(mesh_, new_mesh);
  std::swap(solver_, solver);
  rebind();
}

}  // namespace rotini
