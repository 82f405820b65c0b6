#include "phasta_core/remesh/cubic_piece.hpp"

#include <algorithm>

namespace rotini::remesh {

CubicPiece CubicPiece::between(std::span<const Vec3> corners) {
  CubicPiece piece{.is_segment = corners.size() == 2};
  piece.controls.fill(corners[0]);
  std::ranges::copy(corners, piece.controls.begin());
  for (int edge = 0; edge < (piece.is_segment ? 1 : 3); ++edge) {
    const Vec3 third = (corners[(edge + 1) % 3] - corners[edge]) / 3;
    piece.on_edge(edge, 0) = corners[edge] + third;
    piece.on_edge(edge, 1) = corners[(edge + 1) % 3] - third;
  }
  if (!piece.is_segment) piece.fill_centre();
  return piece;
}

CubicPiece CubicPiece::through(const std::array<Vec3, size>& points, bool is_segment) {
  CubicPiece piece = between(std::span(points).first(is_segment ? 2 : 3));
  for (int edge = 0; edge < (is_segment ? 1 : 3); ++edge) {
    const Vec3 first = points[3 + (2 * edge)] - piece.on_edge(edge, 0);
    const Vec3 second = points[4 + (2 * edge)] - piece.on_edge(edge, 1);
    piece.on_edge(edge, 0) += 3 * first - 1.5 * second;
    piece.on_edge(edge, 1) += 3 * second - 1.5 * first;
  }
  if (!is_segment) piece.controls.back() += 4.5 * (points.back() - piece.jet(1.0 / 3, 1.0 / 3)[0]);
  return piece;
}

CubicPiece CubicPiece::edge(int number) const {
  CubicPiece segment = between(std::array{controls[number], controls[(number + 1) % 3]});
  for (const int end : {0, 1}) segment.on_edge(0, end) = on_edge(number, end);
  return segment;
}

CubicPiece CubicPiece::reversed() const {
  CubicPiece segment = between(std::array{controls[1], controls[0]});
  for (const int end : {0, 1}) segment.on_edge(0, end) = on_edge(0, 1 - end);
  return segment;
}

void CubicPiece::bend_edge(int edge, int end, const Vec3& tangent) {
  const Vec3& from = controls[(edge + end) % 3];
  const Vec3 chord = controls[(edge + 1 - end) % 3] - from;
  const double length = norm(chord);
  on_edge(edge, end) =
      from + (2 * length * length / (3 * (length + dot(chord, tangent)))) * tangent;
}

void CubicPiece::fill_centre() {
  Vec3 sum;  // of differences, which keep a plane's coordinate to the last bit
  for (int k = 1; k < size - 1; ++k) sum += (k < 3 ? -1.0 / 6 : 0.25) * (controls[k] - controls[0]);
  controls.back() = controls[0] + sum;
}

std::array<Vec3, 3> CubicPiece::jet(double s, double t) const {
  // De Casteljau's algorithm, up to its last step.
  const auto mix = [&](const Vec3& a, const Vec3& b, const Vec3& c) {
    return a + s * (b - a) + t * (c - a);
  };
  const auto& p = controls;
  const Vec3 aa = mix(p[0], p[3], p[8]);
  const Vec3 ab = mix(p[3], p[4], p[9]);
  const Vec3 ac = mix(p[8], p[9], p[7]);
  const Vec3 bb = mix(p[4], p[1], p[5]);
  const Vec3 bc = mix(p[9], p[5], p[6]);
  const Vec3 cc = mix(p[7], p[6], p[2]);
  const Vec3 a = mix(aa, ab, ac);
  const Vec3 b = mix(ab, bb, bc);
  const Vec3 c = mix(ac, bc, cc);
  return {mix(a, b, c), 3 * (b - a), 3 * (c - a)};
}

Foot CubicPiece::at(double s, double t) const {
  const auto [position, by_s, by_t] = jet(s, t);
  return {position, normalized(is_segment ? by_s : cross(by_s, by_t))};
}

Foot CubicPiece::nearest_to(const Vec3& point) const {
  // Gauss–Newton steps, which are held inside the piece.
  double s = is_segment ? 0.5 : 1.0 / 3;
  double t = is_segment ? 0 : s;
  constexpr int most_steps = 8;
  for (int step = 0; step < most_steps; ++step) {
    const auto [position, by_s, by_t] = jet(s, t);
    const Vec3 miss = point - position;
    double next_s = s + (dot(miss, by_s) / dot(by_s, by_s));
    double next_t = 0;
    if (!is_segment) {
      const Vec3 normal = cross(by_s, by_t);
      const Vec3 dual = normal / dot(normal, normal);
      next_s = s + dot(cross(miss, by_t), dual);
      next_t = std::max(0.0, t + dot(cross(by_s, miss), dual));
    }
    next_s = std::max(0.0, next_s);
    const double sum = std::max(1.0, next_s + next_t);
    const double change = std::abs((next_s / sum) - s) + std::abs((next_t / sum) - t);
    s = next_s / sum;
    t = next_t / sum;
    if (change < 1e-5) break;
  }
  return at(s, t);
}

Vec3 CubicPiece::flat_direction() const {
  const Vec3 chord = controls[1] - controls[0];
  return normalized(is_segment ? chord : cross(chord, controls[2] - controls[0]));
}

BoundingBox CubicPiece::box() const { return bounding_box(controls); }

Metric CubicPiece::curvature_metric(double angle) const {
  const Vec3 first = controls[1] - controls[0];
  const Vec3 start = at(0, 0).direction;
  const Vec3 along_first = at(1, 0).direction - start;
  Mat3 turning = outer(along_first, first / dot(first, first));  // ∂(direction)/∂x
  double own_angle = norm(along_first);
  if (!is_segment) {
    const Vec3 second = controls[2] - controls[0];
    const Vec3 along_second = at(0, 1).direction - start;
    const Vec3 normal = cross(first, second);
    const Vec3 dual = normal / dot(normal, normal);
    turning = outer(along_first, cross(second, dual)) + outer(along_second, cross(dual, first));
    own_angle = std::max({own_angle, norm(along_second), norm(along_second - along_first)});
  }
  const double most = std::max(angle, own_angle);
  return (1 / (most * most)) * Metric::of(transposed(turning) * turning);
}

}  // namespace rotini::remesh
