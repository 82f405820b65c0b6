#pragma once

#include <array>
#include <cmath>
#include <span>
#include <string>

#include "phasta_core/support/index.hpp"

namespace rotini {

/// A point or a vector. In 2D the last component is zero.
struct Vec3 : std::array<double, 3> {
  constexpr Vec3() : array{} {}
  constexpr Vec3(double x, double y, double z) : array{x, y, z} {}
};

/// A matrix, as its rows.
struct Mat3 : std::array<Vec3, 3> {
  constexpr Mat3() : array{} {}
  constexpr Mat3(const Vec3& x, const Vec3& y, const Vec3& z) : array{x, y, z} {}
  static constexpr Mat3 identity() { return {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}; }
};

constexpr Vec3 operator+(const Vec3& a, const Vec3& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
constexpr Vec3 operator-(const Vec3& a, const Vec3& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}
constexpr Vec3 operator*(double s, const Vec3& a) { return {s * a[0], s * a[1], s * a[2]}; }
constexpr Vec3 operator/(const Vec3& a, double s) { return {a[0] / s, a[1] / s, a[2] / s}; }
constexpr Vec3& operator+=(Vec3& a, const Vec3& b) { return a = a + b; }
constexpr Vec3& operator-=(Vec3& a, const Vec3& b) { return a = a - b; }
constexpr double dot(const Vec3& a, const Vec3& b) {
  return (a[0] * b[0]) + (a[1] * b[1]) + (a[2] * b[2]);
}
constexpr Vec3 cross(const Vec3& a, const Vec3& b) {
  return {(a[1] * b[2]) - (a[2] * b[1]), (a[2] * b[0]) - (a[0] * b[2]),
          (a[0] * b[1]) - (a[1] * b[0])};
}
inline double norm(const Vec3& a) { return std::sqrt(dot(a, a)); }
inline Vec3 normalized(const Vec3& a) { return a / norm(a); }

constexpr Mat3 outer(const Vec3& a, const Vec3& b) { return {a[0] * b, a[1] * b, a[2] * b}; }
constexpr Mat3 operator+(const Mat3& a, const Mat3& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
constexpr Mat3 operator-(const Mat3& a, const Mat3& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}
constexpr Mat3 operator*(double s, const Mat3& m) { return {s * m[0], s * m[1], s * m[2]}; }
constexpr Mat3 transposed(const Mat3& m) {
  return {{m[0][0], m[1][0], m[2][0]}, {m[0][1], m[1][1], m[2][1]}, {m[0][2], m[1][2], m[2][2]}};
}
constexpr Vec3 operator*(const Mat3& m, const Vec3& a) {
  return {dot(m[0], a), dot(m[1], a), dot(m[2], a)};
}
constexpr Mat3 operator*(const Mat3& a, const Mat3& b) {
  const Mat3 columns = transposed(b);
  return {columns * a[0], columns * a[1], columns * a[2]};
}
constexpr double determinant(const Mat3& m) { return dot(m[0], cross(m[1], m[2])); }

/// det(m) m⁻ᵀ
constexpr Mat3 cofactors(const Mat3& m) {
  return {cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1])};
}

constexpr Mat3 inverse(const Mat3& m) {
  const Mat3 adjugate = transposed(cofactors(m));
  const double scale = 1 / determinant(m);
  return {scale * adjugate[0], scale * adjugate[1], scale * adjugate[2]};
}

/// The Frobenius norm.
inline double norm(const Mat3& m) {
  return std::sqrt(dot(m[0], m[0]) + dot(m[1], m[1]) + dot(m[2], m[2]));
}

/// The right-handed rotation about `axis`, which need not have unit length.
Mat3 rotation_matrix(const Vec3& axis, double radians);

/// A steady rigid rotation.
struct Spin {
  Vec3 axis{0, 0, 1};  ///< of unit length
  Vec3 origin;
  double speed = 0;  ///< in radians per unit time, right-handed

  [[nodiscard]] constexpr Vec3 velocity_at(const Vec3& x) const {
    return speed * cross(axis, x - origin);
  }
};

/// The first `dimension` values of `row` in a table of `width` columns.
inline Vec3 load_vector(std::span<const double> table, LocalIndex row, int width, int dimension) {
  // A loop would become a call of memcpy, here and below.
  const auto at = [&](int i) { return i < dimension ? table[flat(row, width, i)] : 0; };
  return {at(0), at(1), at(2)};
}

inline void store_vector(const Vec3& vector, std::span<double> table, LocalIndex row, int width,
                         int dimension) {
  if (dimension > 0) table[flat(row, width)] = vector[0];
  if (dimension > 1) table[flat(row, width, 1)] = vector[1];
  if (dimension > 2) table[flat(row, width, 2)] = vector[2];
}

inline void add_vector(const Vec3& vector, std::span<double> table, LocalIndex row, int width,
                       int dimension) {
  for (int i = 0; i < dimension; ++i) table[flat(row, width, i)] += vector[i];
}

/// "(0.5, 1)", for messages.
std::string format_point(const Vec3& point, int dimension);

/// The smallest axis-aligned box round the points added so far.
struct BoundingBox {
  Vec3 min{HUGE_VAL, HUGE_VAL, HUGE_VAL};
  Vec3 max{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};

  void add(const Vec3& point);
  /// The other must not be empty.
  void add(const BoundingBox& other) {
    add(other.min);
    add(other.max);
  }
  [[nodiscard]] double diagonal() const { return norm(max - min); }
  /// Zero inside, and infinite from an empty box.
  [[nodiscard]] double distance_to(const Vec3& point) const;
};

BoundingBox bounding_box(std::span<const Vec3> points);
/// "from (0, 0) to (1, 1)", for messages.
std::string format_box(const BoundingBox& box, int dimension);

}  // namespace rotini
