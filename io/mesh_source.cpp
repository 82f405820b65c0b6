#include "io/mesh_source.hpp"

#include "io/hdf5/stored_mesh.hpp"
#include "io/memory_limit.hpp"
#include "io/phasta/joined_mesh.hpp"
#include "io/simvascular/mesh_complete.hpp"
#include "phasta_core/mesh/mesh_survey.hpp"
#include "phasta_core/mesh/partition.hpp"
#include "phasta_core/mesh/refine.hpp"
#include "phasta_core/support/memory.hpp"
#include "solvers/zones/regions.hpp"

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

/// Throws an input error if parts overlap, unless the settings allow that.
void survey(const MeshSettings& settings, const InputFile& file, LoadedMesh& loaded) {
  const int dimension = loaded.mesh.dimension;
  const MeshSurvey found(loaded.mesh);
  loaded.parts = found.parts;
  if (const auto& overlap = found.overlap) {
    const std::string fault = fmt::format(
        "two parts of the mesh overlap at {}. One spans {}, and the other {}. In gmsh, cut one "
        "from "
        "the other with BooleanDifference, or join them with BooleanFragments.",
        format_point(overlap->point, dimension),
        format_box(found.parts[overlap->first_part], dimension),
        format_box(found.parts[overlap->second_part], dimension));
    if (!settings.may_overlap) throw input_error({file.path.string()}, "{}", fault);
    loaded.notices.push_back(fault);
  }
  if (found.coincident_faces == 0) return;
  loaded.notices.push_back(fmt::format(
      "{} boundary faces coincide with others, {}, so no fluid passes there. Unless that is a thin "
      "wall, join the two sides in gmsh with Coherence or BooleanFragments.",
      found.coincident_faces, format_box(found.round_coincident_faces, dimension)));
}

}  // namespace

void check_size(double cells, int dimension, const MeshSettings& settings) {
  constexpr double bytes_a_cell = 200;
  constexpr double most_that_indices_allow = 2.5e8;
  const double limit = std::min(most_that_indices_allow, bytes_a_machine() / bytes_a_cell);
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
    survey(settings, std::get<InputFile>(settings.source), loaded);
  }
  straighten_if_asked(Communicator(MPI_COMM_SELF), settings, loaded);

  for (int i = 0; i < settings.refinements; ++i) loaded.mesh = refine(loaded.mesh);
  return loaded;
}

void prepare_to_cut(const MeshSettings& settings, Mesh& whole) {
  scale(whole, settings.scale);
  assign_regions(Communicator(MPI_COMM_SELF), settings.zones, whole);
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
    if (settings.scale != 1 && kind_in_seal(file->path) == "checkpoint") {
      loaded.notices.push_back(fmt::format(
          "{} has the mesh as its run had scaled it, and mesh.scale = {:g} scales it again.",
          file->path.string(), settings.scale));
    }
    scale(loaded.mesh, settings.scale);
    return loaded;
  }

  comm.on_root([&] {
    loaded = load_whole_mesh(settings);
    prepare_to_cut(settings, loaded.mesh);
  });
  if (is_stored) {
    loaded.notices.emplace_back(
        "mesh.refine makes one rank read the whole mesh and cut it again. "
        "'rotini partition --refine' does that once.");
  }
  loaded.mesh = distribute(comm, std::move(loaded.mesh));
  return loaded;
}

void check_unknowns_fit(const Communicator& comm, const Mesh& mesh,
                        const UnknownsOfCells& unknowns) {
  const auto& [order, planes, columns, origin] = unknowns;
  if (order == 1 && planes == 1) return;
  double nodes = 0;
  for (const Cell& cell : mesh.cells) {
    const double of_a_brick = std::array{2, 1, 6, 1, 2, 3}[static_cast<int>(cell.shape)];
    nodes += std::pow(order, mesh.dimension) / of_a_brick;
  }
  constexpr double least_bytes_an_unknown = 600;
  const double all = comm.sum(nodes) * planes * columns;
  if (const double usable = usable_bytes(comm); all * least_bytes_an_unknown > usable) {
    throw input_error(
        origin,
        "the run would have {:.3g} unknowns, which need over {:.3g} GB of memory, and "
        "its ranks have {:.3g} GB. Use a coarser mesh, a lower order{} or more machines.",
        all, all * least_bytes_an_unknown / 1e9, usable / 1e9, planes > 1 ? ", fewer planes" : "");
  }
  constexpr double most_that_indices_allow = 5e7;  // in the matrix, they have 32 bits
  if (const double most = comm.max(nodes); most > most_that_indices_allow) {
    throw input_error(origin,
                      "order {} would put {:.3g} nodes on one rank, which can hold {:.3g}. Use a "
                      "coarser mesh, a lower order or more ranks.",
                      order, most, most_that_indices_allow);
  }
}

}  // namespace rotini
