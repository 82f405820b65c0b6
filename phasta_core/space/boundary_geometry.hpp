#pragma once

#include <vector>

#include <functional>
#include <span>
#include "phasta_core/space/space.hpp"

namespace rotini {

/// A quadrature point on a face.
struct FacePoint {
  Vec3 position;
  Vec3 area;  ///< n dΓ: the outward normal times the point's share of the face
};

/// The points of `side_table` on each face of a block, as [element][point].
std::vector<FacePoint> face_points(const Space& space, const FaceBlock& block);

/// The integrals of one basis function over one boundary face.
struct FaceShare {
  LocalIndex node = 0;
  int patch = 0;
  double area = 0;  ///< ∫ N dΓ
  Vec3 normal;      ///< ∫ N n dΓ

  /// For a point where N has this value.
  void add(double value, const FacePoint& point) {
    area += value * norm(point.area);
    normal += value * point.area;
  }
};

/// One for each node of each of this rank's boundary faces.
std::vector<FaceShare> face_shares(const Space& space);

/// ∫ N n dΓ over the wanted patches on all ranks, as [node][d]. Collective.
std::vector<double> nodal_normals(const Space& space, std::span<const FaceShare> shares,
                                  const std::function<bool(int patch)>& is_wanted);

/// The corners of one element of a block.
CellPoints points_of(const Space& space, const ElementBlock& block, int element);

}  // namespace rotini
