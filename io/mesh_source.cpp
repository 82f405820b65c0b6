#include "io/mesh_source.hpp"

#include "io/hdf5/stored_mesh.hpp"
#include "io/phasta/joined_mesh.hpp"
#include "io/simvascular/mesh_complete.hpp"
#include "phasta_core/mesh/partition.hpp"
#include "phasta_core/mesh/refine.hpp"
#include "phasta_core/support/memory.hpp"

namespace rotini {
namespace {

void straighten_if_asked(const Communicator& comm, const MeshSettings& settings,
                         LoadedMesh& loaded) {
  if (settings.keeps_curves || !comm.any(!loaded.mesh.curves.empty())) return;
  loaded.mesh.curves = {};
  loaded.notices.push_back(std::get<InputFile>(settings.source).path.string() +
                           ": some cells are curved. " + settings.straight_reason);
}

LoadedMesh load_stored_mesh(const Communicator& comm, const InputFile& source) {
  const Hdf5File file(comm, source.path);
  const GlobalIndex parts = stored_parts(file);
  LoadedMesh loaded{read_mesh(file), fmt::format("Rotini {}, format {}, parts: {}",
                                                 file.format().kind, file.format().version, parts)};
  if (parts % comm.size() != 0) {
    loaded.notices.push_back(fmt::format(
        "{} was cut for {} parts, so {} ranks communicate more than they need to. It is best with "
        "a multiple of the ranks.",
        source.path.string(), parts, comm.size()));
  }
  return loaded;
}

/// Whether it is a partitioned mesh or a checkpoint. Throws an input error if it cannot be read.
bool is_stored_mesh(const InputFile& file) {
  if (phasta::find_parts(file.path) || is_mesh_complete(file.path)) return false;
  std::ignore = readable_size(file);
  return looks_sealed(file.path);
}

LoadedMesh read_whole_mesh(const InputFile& file) {
  if (is_stored_mesh(file)) return load_stored_mesh(Communicator(MPI_COMM_SELF), file);
  if (const auto parts = phasta::find_parts(file.path))
    return {phasta::join_parts(*parts).mesh, fmt::format("PHASTA, parts: {}", parts->parts)};
  return is_mesh_complete(file.path) ? read_mesh_complete(file)
                                     : read_gmsh(read_bytes(file), file.path.string());
}

}  // namespace

void check_size(double cells, int dimension, const MeshSettings& settings) {
  constexpr double bytes_a_cell = 200;
  constexpr double most_that_indices_allow = 2.5e8;
  const double limit = std::min(most_that_indices_allow, machine_bytes() / bytes_a_cell);
  const double refined = std::ldexp(cells, dimension * settings.refinements);
  if (refined > limit) {
    throw input_error(settings.origin,
                      "the mesh would have {:.3g} cells, and this machine can prepare {:.3g}. Use "
                      "fewer cells or a lower 'refine'.",
                      refined, limit);
  }
  if (refined > settings.most_cells) {
    throw input_error(
        settings.origin,
        "the mesh would have {:.3g} cells, and the memory of this run cannot solve on "
        "more than {:.3g}. Use fewer cells, or more machines.",
        refined, settings.most_cells);
  }
}

LoadedMesh load_whole_mesh(const MeshSettings& settings) {
  if (const auto* given = std::get_if<ChannelSettings>(&settings.source)) {
    check_size(cell_count(given->box), given->dimension(), settings);
    // So that the finer cells follow the walls.
    ChannelSettings channel = *given;
    for (int& cells : channel.box.cells) cells <<= settings.refinements;
    return {.mesh = make_channel(channel), .format = "channel"};
  }
  LoadedMesh loaded;
  if (const auto* box = std::get_if<BoxSettings>(&settings.source)) {
    check_size(cell_count(*box), dimension_of(box->shape), settings);
    loaded = {.mesh = make_box(*box), .format = "box"};
  } else {
    loaded = read_whole_mesh(std::get<InputFile>(settings.source));
    check_size(count(loaded.mesh.cells), loaded.mesh.dimension, settings);
  }
  straighten_if_asked(Communicator(MPI_COMM_SELF), settings, loaded);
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
  const auto* file = std::get_if<InputFile>(&settings.source);
  bool is_stored = false;
  comm.on_root([&] { is_stored = file != nullptr && is_stored_mesh(*file); });
  comm.broadcast(is_stored);
  LoadedMesh loaded;
  if (is_stored && settings.refinements == 0) {
    loaded = load_stored_mesh(comm, *file);
    straighten_if_asked(comm, settings, loaded);
    return loaded;
  }

  comm.on_root([&] { loaded = load_whole_mesh(settings); });
  if (is_stored) {
    loaded.notices.emplace_back(
        "mesh.refine makes one rank read the whole mesh and cut it again. "
        "'rotini partition --refine' does that once.");
  }
  loaded.mesh = distribute(comm, std::move(loaded.mesh));
  return loaded;
}

void check_order_fits(const Communicator& comm, const Mesh& mesh, int order, const Origin& origin) {
  if (order == 1) return;
  // Less than any run takes. On a large machine the 32-bit indices of the matrix run out first.
  const double bytes_a_node = 600.0 * (mesh.dimension + 1);
  const double limit = comm.min(std::min(5e7, machine_bytes() / bytes_a_node));
  double own = 0;
  for (const Cell& cell : mesh.cells) {
    const double of_a_brick = std::array{2, 1, 6, 1, 2, 3}[static_cast<int>(cell.shape)];
    own += std::pow(order, mesh.dimension) / of_a_brick;
  }
  if (const double nodes = comm.max(own); nodes > limit) {
    throw input_error(
        origin,
        "order {} would put {:.3g} nodes on one rank, which can hold {:.3g}. Use a coarser "
        "mesh, a lower order or more machines.",
        order, nodes, limit);
  }
}

}  // namespace rotini
