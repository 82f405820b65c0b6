#include "phasta_core/remesh/source_surface.hpp"

namespace rotini::remesh {

SourceSurface::SourceSurface(std::vector<Feature> features) : features_(std::move(features)) {
  for (const Feature& feature : features_) {
    std::vector<BoundingBox> boxes;
    for (const CubicPiece& piece : feature.pieces) boxes.push_back(piece.box());
    trees_.emplace_back(boxes);
  }
}

SourceSurface::Nearest SourceSurface::project(int feature, const Vec3& point,
                                              const Vec3& direction) const {
  Nearest best;
  double least = HUGE_VAL;
  trees_[feature].search(point, [&](LocalIndex item) {
    const CubicPiece& piece = features_[feature].pieces[item];
    const BoundingBox box = piece.box();
    if (box.distance_to(point) >= least) return least;
    const Foot foot = piece.nearest_to(point);
    const double penalty = dot(foot.direction, direction) < 0 ? box.diagonal() : 0;
    const double distance = norm(foot.position - point) + penalty;
    if (distance < least || best.piece == nullptr) {
      least = distance;
      best = {foot, &piece};
    }
    return least;
  });
  return best;
}

}  // namespace rotini::remesh
