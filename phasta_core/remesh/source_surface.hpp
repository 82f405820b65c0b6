#pragma once

#include <vector>

#include "phasta_core/mesh/box_tree.hpp"
#include "phasta_core/remesh/cubic_piece.hpp"

namespace rotini::remesh {

inline constexpr int none = -1;

/// A smooth part of the surface that remeshing keeps: a sheet, or a ridge where sheets meet. In 2D
/// the sheets are curves, and there are no ridges.
struct Feature {
  int patch = none;        ///< of a sheet on the boundary
  int inner_patch = none;  ///< of a sheet between cells; one that only parts two zones has neither
  /// None if it is plane or straight, as new points then lie on it by themselves.
  std::vector<CubicPiece> pieces;
};

/// The boundary, the inner surfaces and the borders between zones of the mesh that a run began
/// with. Every later mesh has its surface vertices on this, so walls never creep. Each rank holds
/// all of it.
class SourceSurface {
 public:
  explicit SourceSurface(std::vector<Feature> features);

  [[nodiscard]] const std::vector<Feature>& features() const { return features_; }
  [[nodiscard]] bool is_curved(int feature) const { return !features_[feature].pieces.empty(); }

  struct Nearest : Foot {
    const CubicPiece* piece = nullptr;
  };
  /// The nearest point of a curved feature. It prefers the pieces whose normal or tangent is on the
  /// side of `direction`, which tells the two faces of a thin trailing edge apart.
  [[nodiscard]] Nearest project(int feature, const Vec3& point, const Vec3& direction) const;

 private:
  std::vector<Feature> features_;
  std::vector<BoxTree> trees_;
};

}  // namespace rotini::remesh
