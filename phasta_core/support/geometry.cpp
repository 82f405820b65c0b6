#include "phasta_core/support/geometry.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace rotini {

Mat3 rotation_matrix(const Vec3& axis, double radians) {
  const Vec3 k = normalized(axis);
  const double c = std::cos(radians);
  const Vec3 s = std::sin(radians) * k;
  return outer((1 - c) * k, k) + Mat3{{c, -s[2], s[1]}, {s[2], c, -s[0]}, {-s[1], s[0], c}};
}

std::string format_point(const Vec3& point, int dimension) {
  return fmt::format("({:.6g})", fmt::join(point.begin(), point.begin() + dimension, ", "));
}

void BoundingBox::add(const Vec3& point) {
  for (int i = 0; i < 3; ++i) {
    min[i] = std::min(min[i], point[i]);
    max[i] = std::max(max[i], point[i]);
  }
}

double BoundingBox::distance_to(const Vec3& point) const {
  Vec3 gap;
  for (int i = 0; i < 3; ++i) gap[i] = std::max({min[i] - point[i], point[i] - max[i], 0.0});
  return norm(gap);
}

std::string format_box(const BoundingBox& box, int dimension) {
  return "from " + format_point(box.min, dimension) + " to " + format_point(box.max, dimension);
}

BoundingBox bounding_box(std::span<const Vec3> points) {
  BoundingBox box;
  for (const Vec3& point : points) box.add(point);
  return box;
}

}  // namespace rotini
