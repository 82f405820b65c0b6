#pragma once

#include <span>
#include <vector>

#include "bc/conditions.hpp"

namespace rotini {

/// Directions closer than this are the same one.
inline constexpr double same_direction_sine = 1e-6;

/// A frame's direction within 10 degrees of a face's normal, or of what another boundary
/// constrains, means the same thing: the two differ as a formula's normal does from the facets'.
inline constexpr double facet_sine = 0.17;

/// The vectors that one node may take: u = S ũ + g.
///
/// S is the orthogonal projector onto the free directions. It spans the same vectors as eliminating
/// one component for each equation, but needs no pivot and turns with the geometry.
class NodeConstraint {
 public:
  /// Free in all directions.
  explicit NodeConstraint(int dimension);

  static NodeConstraint fixed_at(const Vec3& value);

  /// Adds u·direction = value, for a unit direction, unless the sine of its angle to those already
  /// constrained is below `least_sine`. Returns whether it did.
  bool add(const Vec3& direction, double value, double least_sine);

  [[nodiscard]] const Mat3& projector() const { return projector_; }
  [[nodiscard]] const Vec3& offset() const { return offset_; }

 private:
  Mat3 projector_;
  Vec3 offset_;
  int free_directions_;
};

/// What a frame alone asks at a point. Directions that are zero or dependent are left out.
NodeConstraint constraint_of(const Frame& frame, int dimension, const Vec3& position, double time);

/// Whether a frame keeps the fluid from crossing a face with this unit normal.
inline bool holds_normal(const Frame& frame, int dimension, const Vec3& position,
                         const Vec3& normal, double time) {
  return norm(constraint_of(frame, dimension, position, time).projector() * normal) <= facet_sine;
}

/// Slip faces whose normals differ by more than this meet in an edge. It is clear of the 45 and 60
/// degrees that regular shapes have.
inline constexpr double sharp_edge_degrees = 50;

/// One unit normal for each smooth piece of wall round a node: the sum of its faces' ∫ N n dΓ, so
/// that no mass crosses it.
std::vector<Vec3> wall_normals(std::span<const Vec3> face_normals);

}  // namespace rotini
