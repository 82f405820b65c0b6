#pragma once

#include <array>
#include <cmath>

#include "phasta_core/support/geometry.hpp"

/// Anisotropic mesh adaptation, for triangles and tetrahedra.
namespace rotini::remesh {

/// A symmetric matrix M, in which an edge e has the length √(e·Me). Its eigenvectors are
/// directions, and its eigenvalues are 1/h² for the wanted sizes h. It also holds a Hessian or a
/// logarithm of a metric. In 2D the entries with z are zero.
struct Metric {
  double xx = 0, yy = 0, zz = 0, xy = 0, yz = 0, xz = 0;

  /// The symmetric part of a matrix.
  static constexpr Metric of(const Mat3& m) {
    return {m[0][0],
            m[1][1],
            m[2][2],
            (m[0][1] + m[1][0]) / 2,
            (m[1][2] + m[2][1]) / 2,
            (m[0][2] + m[2][0]) / 2};
  }
  /// With one size in all directions.
  static constexpr Metric of_size(double size, int dimension) {
    const double value = 1 / (size * size);
    return {value, value, dimension == 3 ? value : 0};
  }

  [[nodiscard]] constexpr Mat3 matrix() const { return {{xx, xy, xz}, {xy, yy, yz}, {xz, yz, zz}}; }
  [[nodiscard]] constexpr double squared_length(const Vec3& e) const {
    return (e[0] * ((xx * e[0]) + (2 * ((xy * e[1]) + (xz * e[2]))))) +
           (e[1] * ((yy * e[1]) + (2 * yz * e[2]))) + (zz * e[2] * e[2]);
  }
  [[nodiscard]] constexpr double determinant(int dimension) const {
    const double in_plane = (xx * yy) - (xy * xy);
    if (dimension == 2) return in_plane;
    return (zz * in_plane) + (yz * ((2 * xy * xz) - (xx * yz))) - (yy * xz * xz);
  }
  /// M⁻¹v
  [[nodiscard]] Vec3 solve(const Vec3& v, int dimension) const;
};

constexpr Metric operator+(const Metric& a, const Metric& b) {
  return {a.xx + b.xx, a.yy + b.yy, a.zz + b.zz, a.xy + b.xy, a.yz + b.yz, a.xz + b.xz};
}
constexpr Metric operator*(double s, const Metric& m) {
  return {s * m.xx, s * m.yy, s * m.zz, s * m.xy, s * m.yz, s * m.xz};
}
constexpr Metric& operator+=(Metric& a, const Metric& b) { return a = a + b; }

/// The eigenvalues and eigenvectors of a metric. Only the first `dimension` of them count.
struct Spectrum {
  Spectrum(const Metric& metric, int dimension_of_mesh);

  [[nodiscard]] Metric metric() const;
  /// The matrix with the same eigenvectors, and a function of each eigenvalue.
  template <typename Function>
  [[nodiscard]] Metric mapped(const Function& function) const {
    Spectrum result = *this;
    for (int i = 0; i < dimension; ++i) result.values[i] = function(values[i]);
    return result.metric();
  }

  int dimension;
  Vec3 values;
  Mat3 directions = Mat3::identity();  ///< as rows
};

/// Metrics are interpolated as exp(Σ N ln M), which keeps their sizes between those given.
Metric logarithm(const Metric& metric, int dimension);
Metric exponential(const Metric& logarithm, int dimension);

/// Whether `metric` asks for sizes as small as `other` does, in all directions.
bool is_as_fine(const Metric& metric, const Metric& other, int dimension);
/// The coarsest metric that is as fine as both. The second may be singular.
Metric intersection(const Metric& metric, const Metric& other, int dimension);

/// The length of an edge whose size varies geometrically between its ends: the logarithmic mean of
/// its lengths in their two metrics, to 1% where those are up to ten times apart.
inline double edge_length(const Vec3& edge, const Metric& at_start, const Metric& at_end) {
  const double first = std::sqrt(at_start.squared_length(edge));
  const double second = std::sqrt(at_end.squared_length(edge));
  return ((first + second) / 6) + (std::sqrt(first * second) * (2.0 / 3));
}

/// The area or volume of a regular simplex with edges of length 1.
constexpr double unit_volume(int dimension) {
  return dimension == 2 ? 0.4330127018922193 : 0.11785113019775793;
}

}  // namespace rotini::remesh
