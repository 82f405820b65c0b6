#pragma once

#include <optional>
#include <string>

#include "io/hdf5/file.hpp"
#include "phasta_core/remesh/fitted_mesh.hpp"

/// What the checkpoint of an adapted mesh holds besides that mesh: the tables under /source. All
/// calls are collective.
namespace rotini {

/// Where a run's meshes come from.
struct MeshLineage {
  remesh::SourceSurface surface;
  std::string fingerprint;  ///< of the case's own mesh
  long adaptations = 0;     ///< since then
};

/// A bound on what `write_lineage` writes for this rank.
double stored_bytes(const MeshLineage& lineage, const remesh::FittedMesh& fitted);

/// `written` is the file's mesh. It has the same cells, but a case may have slit it at thin walls.
void write_lineage(Hdf5File& file, const MeshLineage& lineage, const remesh::FittedMesh& fitted,
                   const Mesh& written);

inline bool is_adapted(const Hdf5File& file) { return file.read_number("adaptations").has_value(); }

struct AdaptedMesh {
  remesh::FittedMesh fitted;
  MeshLineage lineage;
};

/// None if the checkpoint's mesh was not adapted. Throws an input error unless it stems from
/// `source`, which gives it its groups, patches and zones.
std::optional<AdaptedMesh> read_adapted_mesh(const Hdf5File& file, const Mesh& source);

}  // namespace rotini
