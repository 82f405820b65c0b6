#include "phasta_core/basis/collapsed.hpp"

namespace rotini {

CollapsedPoint collapse(Shape shape, const Vec3& reference_point) {
  CollapsedPoint point;
  // The size of the section along the directions still to come, and its gradient.
  double size = 1;
  Vec3 size_gradient;
  for (int k = dimension_of(shape) - 1; k >= 0; --k) {
    const bool from_zero = starts_at_zero(shape, k);
    const Vec3 axis = Mat3::identity()[k];
    const double ratio = reference_point[k] / size;
    point.eta[k] = from_zero ? LinePoint{1 - ratio, ratio} : LinePoint::at(ratio);
    point.gradients[k] = (from_zero ? 2 : 1) / size * (axis - ratio * size_gradient);
    if (k == 0 || !is_cone(shape, k)) continue;

    constexpr double least = 1e-15;
    if (std::abs(point.eta[k].low) < least) point.eta[k].low = least;
    size_gradient = point.eta[k].low * size_gradient - size / 2 * point.gradients[k];
    size *= point.eta[k].low;
  }
  return point;
}

Vec3 uncollapse(Shape shape, const Vec3& eta) {
  Vec3 point;
  for (int k = 0; k < dimension_of(shape); ++k) {
    if (is_cone(shape, k)) point = (1 - eta[k]) / 2 * point;
    point[k] = starts_at_zero(shape, k) ? (1 + eta[k]) / 2 : eta[k];
  }
  return point;
}

}  // namespace rotini
