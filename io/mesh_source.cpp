#include "io/mesh_source.hpp"

#include <unistd.h>

#include "phasta_core/mesh/partition.hpp"
#include "phasta_core/mesh/refine.hpp"

namespace rotini {
namespace {

/// One rank holds the whole mesh while it is cut.
void check_size(double cells, int dimension, const MeshSettings& settings) {
  constexpr double bytes_a_cell = 200;
  constexpr double most_that_indices_allow = 2.5e8;
  const double memory =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  const double limit = std::min(most_that_indices_allow, memory / bytes_a_cell);
  const double refined = std::ldexp(cells, dimension * settings.refinements);
  if (refined > limit) {
    throw input_error(settings.origin,
                      "the mesh would have {:.3g} cells, and this machine can prepare {:.3g}. Use "
                      "fewer cells or a lower 'refine'.",
                      refined, limit);
  }
}

}  // namespace

LoadedMesh load_whole_mesh(const MeshSettings& settings) {
  LoadedMesh loaded;
  if (const auto* box = std::get_if<BoxSettings>(&settings.source)) {
    check_size(cell_count(*box), dimension_of(box->shape), settings);
    loaded = {.mesh = make_box(*box), .format = "box"};
  } else {
    const auto& file = std::get<InputFile>(settings.source);
    loaded = read_gmsh(read_bytes(file), file.path.string());
    check_size(count(loaded.mesh.cells), loaded.mesh.dimension, settings);
  }
  for (const Group& group : loaded.mesh.groups) {
    if (group.interior_faces == 0) continue;
    loaded.notices.push_back(
        fmt::format("{} faces of the group '{}' lie between two cells, where no condition applies.",
                    group.interior_faces, group.label()));
  }
  for (int i = 0; i < settings.refinements; ++i) loaded.mesh = refine(loaded.mesh);
  return loaded;
}

LoadedMesh load_mesh(const Communicator& comm, const MeshSettings& settings) {
  LoadedMesh loaded;
  comm.on_root([&] { loaded = load_whole_mesh(settings); });
  loaded.mesh = distribute(comm, std::move(loaded.mesh));
  return loaded;
}

}  // namespace rotini
