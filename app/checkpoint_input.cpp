#include "app/checkpoint_input.hpp"

#include <algorithm>
#include <tuple>

#include "io/checkpoint/carried_fields.hpp"
#include "io/checkpoint/checkpoint_folder.hpp"
#include "io/results/output_folder.hpp"

namespace rotini {
namespace {

void perturb(const Space& space, const VectorFormula& change, std::vector<VertexField>& fields) {
  const auto velocity = std::ranges::find(fields, "velocity", &VertexField::name);
  if (velocity == fields.end() || change.components.empty()) return;

  const int width = space.directions();
  space.comm().agree([&] {
    for (LocalIndex row = 0; row < space.rows(); ++row) {
      const Vec3 x = space.row_position(space.row_of_vertex_row(row));
      add_vector(change(x, 0), velocity->values, row, width, width);
    }
  });
}

}  // namespace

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

}  // namespace rotini
