#include <algorithm>

#include "app/commands.hpp"
#include "app/problem.hpp"
#include "io/hdf5/stored_mesh.hpp"
#include "phasta_core/mesh/faces.hpp"
#include "phasta_core/mesh/partition.hpp"

namespace rotini {
namespace {

void report_quality(const Console& console, const Mesh& mesh, std::span<const int> part_of_cell,
                    int parts) {
  std::vector<GlobalIndex> cells(parts);
  std::vector<GlobalIndex> work(parts);
  GlobalIndex total_work = 0;
  const bool has_fluid =
      std::ranges::any_of(mesh.zones, [](const Zone& zone) { return !zone.region.is_solid; });
  const auto is_flow_work = [&](LocalIndex cell) {
    return !has_fluid || !mesh.region_of(cell).is_solid;
  };
  for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell) {
    const int cost = is_flow_work(cell) ? relative_cost(mesh.cells[cell].shape) : 0;
    ++cells[part_of_cell[cell]];
    work[part_of_cell[cell]] += cost;
    total_work += cost;
  }
  GlobalIndex inner_faces = 0;
  GlobalIndex cut = 0;
  for_each_face(mesh, [&](const FaceKey&, std::span<const FaceSide> sides) {
    if (sides.size() != 2) return;
    ++inner_faces;
    if (part_of_cell[sides[0].cell] != part_of_cell[sides[1].cell]) ++cut;
  });
  console.line("{} of {} to {} cells", counted(parts, "part"), std::ranges::min(cells),
               std::ranges::max(cells));
  console.line(
      "balance: {:.3f} (the largest part's work over the mean)",
      static_cast<double>(std::ranges::max(work) * parts) / static_cast<double>(total_work));
  console.line("edge cut: {} of the {} faces between cells", cut, inner_faces);
}

}  // namespace

void partition_command(const Communicator& comm, const PartitionArguments& arguments) {
  const Console console(comm);
  MeshSettings settings{.source = InputFile{arguments.input, {"partition"}},
                        .origin = {arguments.input}};
  int order = 1;
  if (arguments.input.extension() == ".toml") {
    const Case from_case = read_case(comm, arguments.input, {});
    settings = from_case.mesh;
    settings.zones = from_case.problem.zones;
    order = from_case.problem.discretization.degree().order;
  }
  settings.refinements += arguments.refinements;
  // The vertices must be those that a run on the source has, for checkpoints to carry over.
  settings.keeps_curves = order > 1 || settings.refinements == 0;
  settings.straight_reason =
      "They are refined by their corners alone, unless MESH is a case file with an order above 1.";
  const PetscSession petsc;
  comm.on_root([&] {
    std::error_code absent;
    if (exists(arguments.output, absent) && kind_in_seal(arguments.output) != "mesh") {
      throw input_error({"--output"},
                        "'{}' exists, and is no partitioned mesh. Choose another name.",
                        arguments.output.string());
    }
    LoadedMesh loaded = load_whole_mesh(settings);
    console.notices(loaded.notices);
    if (arguments.parts > count(loaded.mesh.cells)) {
      throw input_error({"--parts"}, "the mesh has only {} cells. Ask for no more parts than that.",
                        loaded.mesh.cells.size());
    }
    console.line("{}", describe_cells(Communicator(MPI_COMM_SELF), loaded.mesh));
    // The file gets the source's own coordinates and groups, so a case reads either alike.
    std::optional<Mesh> zoned;
    if (!settings.zones.empty()) prepare_to_cut(settings, zoned.emplace(loaded.mesh));
    if (settings.scale != 1)
      console.line("notice: the partitioned mesh is not scaled, so keep mesh.scale in the case.");
    const std::vector<int> part_of_cell =
        partition_cells(zoned ? *zoned : loaded.mesh, arguments.parts);
    report_quality(console, zoned ? *zoned : loaded.mesh, part_of_cell, arguments.parts);
    zoned.reset();
    if (arguments.output.has_parent_path()) make_folder(arguments.output.parent_path());
    write_partitioned_mesh(arguments.output, std::move(loaded.mesh), part_of_cell, arguments.parts);
    console.line("wrote {}", arguments.output.string());
  });
}

}  // namespace rotini
