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

/// Throws an input error that names the file and the record of a fault.
JoinedMesh join_parts(const PartFolder& folder);

}  // namespace rotini::phasta
