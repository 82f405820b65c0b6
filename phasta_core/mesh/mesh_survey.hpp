#pragma once

#include <optional>

#include "phasta_core/mesh/mesh.hpp"

namespace rotini {

/// What a whole mesh may have that its owner did not mean.
struct MeshSurvey {
  explicit MeshSurvey(const Mesh& mesh);

  /// Round each set of cells that shares no vertex with the rest.
  std::vector<BoundingBox> parts;

  /// Boundary faces that lie against others, as where surfaces were meshed apart and never joined.
  GlobalIndex coincident_faces = 0;
  BoundingBox round_coincident_faces;

  struct Overlap {
    int first_part = 0;
    int second_part = 0;
    Vec3 point;  ///< that lies in both
  };
  std::optional<Overlap> overlap;
};

}  // namespace rotini
