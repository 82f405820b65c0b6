#pragma once

#include <optional>

#include "bc/conditions.hpp"
#include "io/phasta/part.hpp"

namespace rotini::phasta {

/// All the parts of a case as one mesh. Its groups are the surface numbers.
struct JoinedMesh {
  Mesh mesh;
  std::vector<int> part_of_cell;
  std::vector<std::vector<GlobalIndex>> vertices_of_part;  ///< the vertex of each of its nodes
  /// By patch. A face that no part lists has none, and adds nothing to the equations.
  std::vector<std::optional<FaceCode>> face_codes;
  std::vector<NodeCode> node_codes;  ///< with a vertex as each one's node, in rising order
  std::vector<PeriodicVertex> copies;
};

/// Throws an input error if the folder holds SyncIO files only.
void refuse_packed_files(const PartFolder& folder);

/// Throws an input error that names the file and the record of a fault.
JoinedMesh join_parts(const PartFolder& folder);

/// The folder of parts that a path stands for, if any: that folder, a geombc file in it, a case's
/// folder, or its solver.inp. Where a case has several, `parts` picks one; failing that the one for
/// `ranks` is taken, or else the one with the fewest.
std::optional<PartFolder> find_parts(const std::filesystem::path& path,
                                     std::optional<int> parts = std::nullopt, int ranks = 1);

}  // namespace rotini::phasta
