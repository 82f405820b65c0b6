#pragma once

#include <variant>

#include "io/files.hpp"
#include "io/gmsh/reader.hpp"
#include "phasta_core/mesh/channel.hpp"
#include "phasta_core/parallel/communicator.hpp"
#include "solvers/settings/zone_settings.hpp"

namespace rotini {

struct MeshSettings {
  std::variant<InputFile, BoxSettings, ChannelSettings> source;
  int refinements = 0;
  Origin origin;

  bool keeps_curves = true;
  std::string straight_reason =
      "At order 1 only their corners are used.";  ///< for the notice if not
  bool may_overlap = false;                       ///< whether parts that overlap get only a notice
  double most_cells = HUGE_VAL;                   ///< that the memory of the run could solve on
  double scale = 1;  ///< of a file's coordinates, which `load_whole_mesh` leaves as they are
  std::vector<ZoneSettings> zones;  ///< by which the cells are weighed
};

/// Throws an input error if so many cells, once refined, are too many. One rank holds the whole
/// mesh while it is cut.
void check_size(double cells, int dimension, const MeshSettings& settings);

/// Reads or generates a whole mesh, and refines it.
LoadedMesh load_whole_mesh(const MeshSettings& settings);

/// Scales such a mesh and gives its cells their regions, so that it can be cut by their work.
void prepare_to_cut(const MeshSettings& settings, Mesh& whole);

/// This rank's part: read straight from a partitioned mesh, or else sent by the root, which does
/// the above. Only the root is sure to get the notices. Collective.
LoadedMesh load_mesh(const Communicator& comm, const MeshSettings& settings);

/// What a solver will put on each cell.
struct UnknownsOfCells {
  int order = 1;
  int planes = 1;
  int columns = 1;  ///< the unknowns of a node
  Origin origin;
};

/// Throws an input error if those are hopelessly many, before any is made. Collective.
void check_unknowns_fit(const Communicator& comm, const Mesh& mesh,
                        const UnknownsOfCells& unknowns);

}  // namespace rotini
