#pragma once

#include <span>
#include <vector>

#include "phasta_core/support/geometry.hpp"

namespace rotini {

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

/// Slip faces whose normals differ by more than this meet in an edge. It is clear of the 45 and 60
/// degrees that regular shapes have.
inline constexpr double sharp_edge_degrees = 50;

/// One unit normal for each smooth piece of wall round a node: the sum of its faces' ∫ N n dΓ, so
/// that no mass crosses it.
std::vector<Vec3> wall_normals(std::span<const Vec3> face_normals);

}  // namespace rotini
