#pragma once

#include <array>

#include "phasta_core/remesh/metric.hpp"

namespace rotini::remesh {

/// A point of a surface or a curve.
struct Foot {
  Vec3 position;
  Vec3 direction;  ///< the unit normal of a surface, or the unit tangent of a curve
};

/// A cubic Bézier triangle or segment, of which the source's surface is made.
///
/// A triangle's control points are its 3 corners, 2 on each edge from corner k to corner k + 1, and
/// the centre. A segment has only the corners 0 and 1, and the edge between them.
struct CubicPiece {
  static constexpr int size = 10;

  /// Flat, between 2 or 3 corners.
  static CubicPiece between(std::span<const Vec3> corners);
  /// Through points at the thirds of its edges and at its centre, in the order of the control
  /// points.
  static CubicPiece through(const std::array<Vec3, size>& points, bool is_segment);

  /// The control point of an edge that is next to its start (0) or to its end (1).
  [[nodiscard]] Vec3& on_edge(int edge, int end) { return controls[3 + (2 * edge) + end]; }
  [[nodiscard]] const Vec3& on_edge(int edge, int end) const {
    return controls[3 + (2 * edge) + end];
  }
  [[nodiscard]] CubicPiece edge(int number) const;
  /// The same segment, from its other end.
  [[nodiscard]] CubicPiece reversed() const;
  /// Makes an edge leave one of its ends along a unit tangent, as a circular arc would.
  void bend_edge(int edge, int end, const Vec3& tangent);
  /// Sets a triangle's centre from its edges, which is exact if it is quadratic.
  void fill_centre();

  /// At the barycentric coordinates (1 − s − t, s, t).
  [[nodiscard]] Foot at(double s, double t) const;
  [[nodiscard]] Foot nearest_to(const Vec3& point) const;
  /// The normal of the flat triangle between its corners, or the direction of a segment's chord.
  [[nodiscard]] Vec3 flat_direction() const;
  [[nodiscard]] BoundingBox box() const;
  /// The singular metric in which an edge has length 1 if the surface turns along it by `angle`, or
  /// by as much as it does over this piece.
  [[nodiscard]] Metric curvature_metric(double angle) const;

  std::array<Vec3, size> controls;
  bool is_segment = false;

 private:
  /// The position, and its derivatives by s and t.
  [[nodiscard]] std::array<Vec3, 3> jet(double s, double t) const;
};

}  // namespace rotini::remesh
