#pragma once

#include "phasta_core/basis/line_function.hpp"
#include "phasta_core/mesh/shape.hpp"

namespace rotini {

/// Every reference cell is the image of the square or the cube of the coordinates η ∈ [−1, 1].
/// Along each η_k the cell is either a prism over the earlier directions, or a cone that shrinks
/// them to a vertex.
constexpr bool is_cone(Shape shape, int axis) {
  if (axis == 0) return true;  // a line is the cone over a point
  if (axis == 1) return is_simplex(shape) || shape == Shape::prism;
  return shape == Shape::tetrahedron || shape == Shape::pyramid;
}

/// Whether ξ_k spans [0, 1], and not [−1, 1].
constexpr bool starts_at_zero(Shape shape, int k) {
  return is_simplex(shape) || (shape == Shape::prism && k < 2);
}

struct CollapsedPoint {
  std::array<LinePoint, 3> eta;
  Mat3 gradients;  ///< row k is ∂η_k/∂ξ
};

/// Where a direction has shrunk to nothing, this gives a point a round-off away.
CollapsedPoint collapse(Shape shape, const Vec3& reference_point);

/// The inverse.
Vec3 uncollapse(Shape shape, const Vec3& eta);

}  // namespace rotini
