#include "app/problem.hpp"

#include "app/checkpoint_input.hpp"
#include "io/checkpoint/checkpoint_tables.hpp"
#include "io/phasta/case_reader.hpp"
#include "phasta_core/basis/cell_map.hpp"
#include "phasta_core/remesh/surface_fit.hpp"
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

std::vector<std::string> Problem::load(const Communicator& comm, const Hdf5File* restart) {
  const int order = settings_.problem.discretization.degree().order;
  const bool adapts = settings_.problem.adapt.has_value();
  MeshSettings source = case_->solver_mesh();
  source.keeps_curves = order > 1 || adapts || (restart != nullptr && is_adapted(*restart));
  LoadedMesh loaded = load_mesh(comm, source);
  mesh_->mesh = std::move(loaded.mesh);
  if (auto adapted = restart != nullptr ? read_adapted_mesh(*restart, mesh_->mesh) : std::nullopt) {
    *mesh_ = std::move(adapted->fitted);
    lineage_ = std::move(adapted->lineage);
  } else if (adapts) {
    auto [surface, marks] = remesh::fit_surface(comm, mesh_->mesh);
    mesh_->marks = std::move(marks);
    lineage_ = {std::move(surface), fingerprint_text(comm, mesh_->mesh)};
  }
  // Or else the basis would lack x itself, and with it the pressure of a fluid at rest.
  lower_curves(mesh_->mesh, order);
  if (order == 1) mesh_->mesh.curves.clear();
  return std::move(loaded.notices);
}

Problem::Problem(const Communicator& comm, const Case& settings, const Console& console,
                 const Hdf5File* restart)
    : case_(&settings), settings_(static_cast<const SolverSettings&>(settings)) {
  std::vector<std::string> mesh_notices;
  ProblemSettings& problem = settings_.problem;
  const Mesh& mesh = mesh_->mesh;
  phasta::ImportedCase imported;
  if (settings.phasta) {
    imported = phasta::import_case(comm, *settings.phasta);
    console.line("read {}", settings.phasta->folder.path.string());
    mesh_->mesh = std::move(imported.mesh);
    mesh_notices = imported.notices;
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
    mesh_notices = load(comm, restart);
  }
  settings.check_dimension(mesh.dimension);
  const int directions = problem.planes ? 3 : mesh.dimension;
  check_unknowns_fit(
      comm, mesh,
      {problem.discretization.order, problem.planes ? problem.planes->planes : 1,
       (settings.kind == ProblemKind::flow ? directions + 1 : 0) + count(problem.scalars),
       problem.discretization.order > 1 ? problem.discretization.order_origin
                                        : settings.mesh.origin});
  solver_ = make_solver(comm, mesh, settings_);
  if (settings.phasta) solver_->set_initial(imported.initial);
  if (problem.adapt && lineage_) adapter_.emplace(comm, settings_, mesh, lineage_->surface);

  console.line("{}; {} unknowns on {}", describe_cells(comm, mesh), solver_->unknowns(),
               counted(comm.size(), "rank"));
  console.notices(settings.notices);
  console.notices(mesh_notices);
  console.notices(solver_->notices());
  if (settings.initial_checkpoint)
    start_from(*settings.initial_checkpoint, settings.perturbation, *solver_, console);
}

double Problem::memory_estimate() const {
  const double own = solver_->memory_estimate();
  const std::optional<AdaptSettings>& adapt = settings_.problem.adapt;
  if (!adapt) return own;
  // An old solver and a new one are there together for a while.
  const GlobalIndex vertices = count_vertices(solver_->space().comm(), mesh_->mesh);
  return 2 * own *
         std::max(1.0, static_cast<double>(adapt->vertices) / static_cast<double>(vertices));
}

std::optional<AdaptedSource> Problem::adapted_source() const {
  if (!lineage_ || lineage_->adaptations == 0) return std::nullopt;
  return AdaptedSource{&*lineage_, mesh_.get()};
}

std::unique_ptr<Solver> Problem::solver_on(const Mesh& mesh, const SolverSettings& settings,
                                           bool has_begun) const {
  const Communicator& comm = solver_->space().comm();
  std::unique_ptr<Solver> solver = make_solver(comm, mesh, settings);
  if (has_begun) {
    carry_state(*solver_, *solver);
    return solver;
  }
  if (case_->initial_checkpoint)
    start_from(*case_->initial_checkpoint, case_->perturbation, *solver, Console(comm, true));
  solver->start();
  return solver;
}

void Problem::replace_mesh(remesh::FittedMesh mesh, bool has_begun,
                           const std::function<void()>& rebind) {
  auto new_mesh = std::make_unique<remesh::FittedMesh>(std::move(mesh));
  std::unique_ptr<Solver> solver = solver_on(new_mesh->mesh, settings_, has_begun);
  std::swap(mesh_, new_mesh);
  std::swap(solver_, solver);
  if (lineage_) ++lineage_->adaptations;
  rebind();
}

}  // namespace rotini
