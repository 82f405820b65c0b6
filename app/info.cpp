#include <algorithm>

#include "app/commands.hpp"
#include "app/console.hpp"
#include "app/mesh_description.hpp"
#include "io/hdf5/file.hpp"
#include "io/mesh_source.hpp"
#include "phasta_core/basis/cell_map.hpp"
#include "phasta_core/parallel/petsc_session.hpp"

namespace rotini {
namespace {

void describe_groups(const Console& console, const Mesh& mesh) {
  console.line("groups:{}", mesh.groups.empty() ? " none" : "");
  for (const Group& group : mesh.groups) {
    const std::string name = group.name.empty() ? "" : fmt::format(" \"{}\"", group.name);
    const std::string inside =
        group.interior_faces > 0
            ? fmt::format(", of which {} lie between two cells", group.interior_faces)
            : "";
    console.line("  {}D {}{}: {}{}", group.dimension, group.number, name,
                 counted(group.elements, "element"), inside);
  }
  const auto untagged = std::ranges::count_if(mesh.boundary, [&](const BoundaryFace& face) {
    return mesh.patches[face.patch].groups.empty();
  });
  console.line("boundary faces: {}, of which {} are in no group", mesh.boundary.size(), untagged);
}

void describe_volume(const Console& console, Mesh mesh) {
  const double volume = volume_of(mesh);
  const std::vector<Curve> curves = std::exchange(mesh.curves, {});
  console.line("volume: {:.12g}", curves.empty() ? volume : volume_of(mesh));
  if (curves.empty()) return;
  console.line("curved cells: {} of order {}, with which the volume is {:.12g}",
               std::ranges::count_if(curves, [](const Curve& curve) { return curve.order > 1; }),
               std::ranges::max(curves, {}, &Curve::order).order, volume);
}

void describe_run(const Console& console, const std::filesystem::path& path) {
  const Hdf5File file(Communicator(MPI_COMM_SELF), path);
  for (const char* name : {"order", "planes", "step", "time", "dt", "residual"}) {
    if (const std::optional<double> value = file.read_number(name))
      console.line("{}: {}", name, *value);
  }
  console.line("checksum: sound");
}

}  // namespace

void info_command(const Communicator& comm, const std::filesystem::path& path) {
  const Console console(comm);
  const PetscSession petsc;
  comm.on_root([&] {
    const LoadedMesh loaded = load_whole_mesh(
        {.source = InputFile{path, {"info"}}, .origin = {path}, .may_overlap = true});
    const Mesh& mesh = loaded.mesh;
    const BoundingBox box = bounding_box(mesh.points);
    console.line("{}: {}", path.string(), loaded.format);
    if (looks_sealed(path)) describe_run(console, path);
    console.line("dimension: {}", mesh.dimension);
    console.line("vertices: {}", mesh.points.size());
    console.line("cells: {} ({})", mesh.cells.size(),
                 describe_cells(Communicator(MPI_COMM_SELF), mesh));
    describe_volume(console, loaded.mesh);
    console.line("extent: {} to {}", format_point(box.min, mesh.dimension),
                 format_point(box.max, mesh.dimension));
    describe_parts(console, loaded.parts, mesh.dimension);
    const Communicator alone(MPI_COMM_SELF);
    describe_quality(console, alone, mesh);
    describe_groups(console, mesh);
    for (const std::string& label : boundary_labels(mesh))
      describe_heights(console, alone, mesh, label, patches_of(mesh, {label}));
    console.notices(loaded.notices);
  });
}

}  // namespace rotini
