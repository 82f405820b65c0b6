#include "app/problem.hpp"

#include "app/checkpoint_input.hpp"
#include "io/phasta/case_reader.hpp"
#include "phasta_core/basis/cell_map.hpp"

namespace rotini {

Case open_case(const Communicator& comm, const CaseArguments& arguments) {
  if (phasta::is_solver_input(arguments.path))
    return phasta::read_case(comm, arguments.path, arguments.overrides, arguments.parts);
  if (arguments.parts)
    throw input_error({"--parts"},
                      "only a PHASTA case has parts to choose from. Remove the option.");
  return read_case(comm, arguments.path, arguments.overrides);
}

Problem::Problem(const Communicator& comm, const Case& settings, const Console& console) {
  LoadedMesh loaded;
  FlowSettings flow = settings.flow;
  const int order = flow.discretization.degree().order;
  phasta::ImportedCase imported;
  if (settings.phasta) {
    imported = phasta::import_case(comm, *settings.phasta);
    console.line("read {}", settings.phasta->folder.path.string());
    loaded = {.mesh = std::move(imported.mesh), .notices = imported.notices};
    flow.boundaries = std::move(imported.boundaries);
    for (ScalarSettings& scalar : flow.scalars) {
      if (const auto found = imported.scalar_boundaries.find(scalar.name);
          found != imported.scalar_boundaries.end())
        scalar.boundaries = found->second;
    }
    written_parts_ = std::move(imported.written_parts);
  } else {
    MeshSettings mesh = settings.solver_mesh();
    mesh.keeps_curves = order > 1;
    loaded = load_mesh(comm, mesh);
    // Or else the basis would lack x itself, and with it the pressure of a fluid at rest.
    lower_curves(loaded.mesh, order);
  }
  mesh_ = std::move(loaded.mesh);
  settings.check_dimension(mesh_.dimension);
  const int directions = flow.planes ? 3 : mesh_.dimension;
  check_unknowns_fit(
      comm, mesh_,
      {flow.discretization.order, flow.planes ? flow.planes->planes : 1,
       (settings.kind == ProblemKind::flow ? directions + 1 : 0) + count(flow.scalars),
       flow.discretization.order > 1 ? flow.discretization.order_origin : settings.mesh.origin});
  solver_ = make_solver(comm, mesh_, settings.kind, flow, settings.darcy);
  if (settings.phasta) solver_->set_initial(imported.initial);

  console.line("{}; {} unknowns on {}", describe_cells(comm, mesh_), solver_->unknowns(),
               counted(comm.size(), "rank"));
  console.notices(settings.notices);
  console.notices(loaded.notices);
  console.notices(solver_->notices());
  if (settings.initial_checkpoint)
    start_from(*settings.initial_checkpoint, settings.perturbation, *solver_, console);
}

}  // namespace rotini
