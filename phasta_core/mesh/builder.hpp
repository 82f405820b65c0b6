#pragma once

#include <functional>
#include <vector>

#include "phasta_core/mesh/faces.hpp"
#include "phasta_core/mesh/mesh.hpp"

namespace rotini {

struct TaggedFace {
  FaceKey key{};
  int group = 0;
};

/// A mesh as a file or a generator gives it. Points may be unused, and cells may have either
/// orientation.
struct MeshDescription {
  int dimension = 0;
  std::vector<Vec3> points;
  std::vector<Cell> cells;
  std::vector<Group> groups;
  std::vector<Zone> zones;
  std::vector<TaggedFace> tagged_faces;
  std::vector<Curve> curves;  ///< as in `Mesh`
  /// Where a cell was given, for messages.
  std::function<Origin(LocalIndex cell)> origin_of_cell;
};

/// Orients and checks the cells, finds the boundary and its patches, and drops unused points.
/// Throws an input error that names a flat, tangled or overlapping cell.
Mesh build_mesh(MeshDescription description);

/// Mirrors the cell if its Jacobian is negative at its centre. Returns whether it did.
bool orient(const Mesh& mesh, Cell& cell);

}  // namespace rotini
