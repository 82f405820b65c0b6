#include "app/problem.hpp"

#include <algorithm>

#include "io/checkpoint/checkpoint.hpp"
#include "io/phasta/case_reader.hpp"
#include "io/results/output_folder.hpp"
#include "phasta_core/basis/cell_map.hpp"
#include "phasta_core/support/spelling.hpp"

namespace rotini {
namespace {

void perturb(const Space& space, const VectorFormula& change, std::vector<VertexField>& fields) {
  const auto velocity = std::ranges::find(fields, "velocity", &VertexField::name);
  if (velocity == fields.end() || change.components.empty()) return;
  const int planes = space.rows_a_node();
  const int width = space.directions();
  space.comm().agree([&] {
    for (LocalIndex row = 0; row < space.rows(); ++row) {
      const Vec3 x =
          space.row_position((space.node_of_vertex(row / planes) * planes) + (row % planes));
      const Vec3 value = load_vector(velocity->values, row, width, width) + change(x, 0);
      store_vector(value, velocity->values, row, width, width);
    }
  });
}

void start_from(const InputFile& checkpoint, const VectorFormula& perturbation, Solver& solver,
                const Console& console) {
  const std::unique_ptr<Hdf5File> file = open_checkpoint(solver.space().comm(), checkpoint);
  CarriedFields carried = carry_fields(*file, solver.space(), solver.fields({"displacement"}));
  perturb(solver.space(), perturbation, carried.fields);
  solver.set_initial(carried.fields);
  console.line("starting from {}{}", file->path().string(),
               carried.interpolated ? ", interpolated from its own mesh" : "");
  for (const NamedField& field : solver.fields({})) {
    if (std::ranges::count(carried.fields, field.name, &VertexField::name) > 0) continue;
    console.line("notice: the checkpoint has no '{}', which starts from the case's initial value.",
                 field.name);
  }
  if (carried.vertices_outside > 0) {
    console.line(
        "notice: about {} vertices lie outside that mesh, and take the values of its nearest "
        "cells.",
        carried.vertices_outside);
  }
}

}  // namespace

std::string describe_cells(const Communicator& comm, const Mesh& mesh) {
  std::vector<std::string> parts;
  for (const Shape shape : all_shapes) {
    const GlobalIndex cells =
        comm.sum(GlobalIndex{std::ranges::count(mesh.cells, shape, &Cell::shape)});
    if (cells == 0) continue;
    std::string text = counted(cells, reference_cell(shape).name);
    if (text.ends_with("hedrons")) text.replace(text.size() - 3, 3, "a");
    parts.push_back(text);
  }
  return listed(parts);
}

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
  check_order_fits(comm, mesh_, flow.discretization.order, flow.discretization.order_origin);
  solver_ = make_solver(comm, mesh_, settings.kind, flow);
  if (settings.phasta) solver_->set_initial(imported.initial);

  console.line("{}; {} unknowns on {}", describe_cells(comm, mesh_), solver_->unknowns(),
               counted(comm.size(), "rank"));
  console.notices(settings.notices);
  console.notices(loaded.notices);
  console.notices(solver_->notices());
  if (settings.initial_checkpoint)
    start_from(*settings.initial_checkpoint, settings.perturbation, *solver_, console);
}

std::unique_ptr<Hdf5File> open_newest_checkpoint(const Communicator& comm,
                                                 const std::filesystem::path& folder) {
  CheckpointFolder::Newest newest = CheckpointFolder(comm, folder).open_newest();
  for (const std::string& warning : newest.warnings) Console(comm).line("warning: {}", warning);
  return std::move(newest.file);
}

std::unique_ptr<Hdf5File> open_checkpoint(const Communicator& comm, const InputFile& named) {
  std::error_code absent;
  if (!comm.any(is_directory(named.path, absent))) {
    comm.on_root([&] { std::ignore = readable_size(named); });
    return std::make_unique<Hdf5File>(comm, named.path);
  }
  for (const std::filesystem::path& folder : {named.path / result_name::checkpoints, named.path}) {
    if (auto file = open_newest_checkpoint(comm, folder)) return file;
  }
  throw input_error(named.origin,
                    "'{}' holds no checkpoint. Give a checkpoint, or the folder of a run.",
                    named.path.string());
}

}  // namespace rotini
