#pragma once

#include <functional>

#include "phasta_core/space/high_order_space.hpp"

namespace rotini {

/// The quadrature of one face block at any order, for terms too few to need SIMD.
struct FaceQuadrature {
  int index = 0;  ///< among the face blocks of its space
  const FaceBlock* block = nullptr;
  std::shared_ptr<const SideTable> table;
  std::vector<FacePoint> points;  ///< [element][point]
  std::vector<Mat3> inverses;     ///< the same; row k is ∇ξ_k

  [[nodiscard]] int points_a_face() const { return count(table->points); }
  /// These take a position in `points`, and a basis function of its element.
  [[nodiscard]] LocalIndex node(int point, int a) const {
    return block->ien(point / points_a_face(), a);
  }
  [[nodiscard]] double value(int point, int a) const {
    return table->points[point % points_a_face()].values[a];
  }
  [[nodiscard]] Vec3 gradient(int point, int a) const {
    return transposed(inverses[point]) * table->points[point % points_a_face()].gradients[a];
  }
};

/// Of the wanted patches: on the faces of `high_order`, or if that is null on those of the space.
std::vector<FaceQuadrature> face_quadrature(const Space& space, const HighOrderSpace* high_order,
                                            const std::function<bool(int patch)>& is_wanted);

}  // namespace rotini
