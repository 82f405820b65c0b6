#pragma once

#include <vector>

#include "phasta_core/remesh/fitted_mesh.hpp"

namespace rotini::remesh {

/// When two facets or segments that meet count as one smooth surface or curve.
struct Smoothness {
  /// Directions that differ by less than this many radians are the same.
  static constexpr double flat_below = 1e-6;

  /// Whether two unit vectors are near enough. Facets only hint at the surface, and may turn by
  /// 40°. Curved cells give it, and may turn by 10°.
  [[nodiscard]] bool joins(const Vec3& first, const Vec3& second) const {
    return dot(first, second) > (is_given ? 0.985 : 0.766);
  }

  bool is_given = false;  ///< whether the mesh has curved cells
};

/// A side of a 2D mesh, or an edge of a ridge in 3D.
struct NetworkSegment {
  std::array<GlobalIndex, 2> ends{};
  int label = 0;  ///< a curve has one label throughout
  CubicPiece piece;
};

/// Segments, joined into smooth curves.
struct CurveNetwork {
  int curves = 0;
  std::vector<OnFeature> places;     ///< of each segment, with the curves numbered from 0
  std::vector<GlobalIndex> corners;  ///< the vertices at which curves end, in rising order
};

/// Finds the curves and their corners. Unless their shape is given, it also bends the segments, so
/// that they meet without kinks. Points on a circle then give that circle, and straight runs stay
/// straight.
CurveNetwork trace_curves(std::span<NetworkSegment> segments, Smoothness smoothness);

}  // namespace rotini::remesh
