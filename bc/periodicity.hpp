#pragma once

#include <vector>

#include "bc/conditions.hpp"
#include "phasta_core/space/numbering.hpp"

namespace rotini {

/// A vertex on the axis of a rotation is its own image, so a vector there has no component along
/// these directions.
struct AxisDirection {
  LocalIndex vertex = 0;
  Vec3 direction;
};

/// x ↦ rotation x + shift
struct Motion {
  [[nodiscard]] Vec3 operator()(const Vec3& x) const { return rotation * x + shift; }
  [[nodiscard]] Motion reversed() const {
    return {transposed(rotation), -1 * (transposed(rotation) * shift)};
  }

  Mat3 rotation = Mat3::identity();
  Vec3 shift;
};

/// What the periodic boundaries mean for this rank's vertices.
struct Periodicity {
  std::vector<VertexCopy> copies;
  std::vector<AxisDirection> axis_directions;
  std::vector<Motion> motions;  ///< from each periodic boundary to its partner
};

/// Pairs the vertices of periodic boundaries by their positions. Where several pairs meet, all the
/// copies get one master. Throws an input error if two boundaries do not match. Collective.
Periodicity find_periodicity(const Communicator& comm, const Mesh& mesh,
                             const BoundarySettings& settings);

}  // namespace rotini
