#pragma once

#include "phasta_core/mesh/builder.hpp"

namespace rotini {

/// A rectangle or a cuboid, cut into equal bricks, each of which is cut into cells of one shape.
struct BoxSettings {
  Vec3 min{0, 0, 0};
  Vec3 max{1, 1, 1};
  std::array<int, 3> cells{1, 1, 1};  ///< bricks in each direction
  Shape shape = Shape::hexahedron;
};

inline constexpr std::array<const char*, 6> box_sides{"xmin", "xmax", "ymin",
                                                      "ymax", "zmin", "zmax"};

/// Counted in floating point, so that a size beyond the index range can be refused.
double cell_count(const BoxSettings& box);

/// The boundaries are `box_sides`, in that order. Opposite ones match, for periodicity.
MeshDescription describe_box(const BoxSettings& box);
inline Mesh make_box(const BoxSettings& box) { return build_mesh(describe_box(box)); }

}  // namespace rotini
