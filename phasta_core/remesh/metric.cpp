#include "phasta_core/remesh/metric.hpp"

#include <algorithm>
#include <tuple>

namespace rotini::remesh {
namespace {

/// With a one in the corner in 2D, so that it has an inverse.
Mat3 regular_matrix(const Metric& metric, int dimension) {
  Mat3 matrix = metric.matrix();
  if (dimension == 2) matrix[2][2] = 1;
  return matrix;
}

/// L, with L Lᵀ = m.
Mat3 cholesky_factor(const Mat3& m) {
  Mat3 lower;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j <= i; ++j) {
      const double rest = m[i][j] - dot(lower[i], lower[j]);
      lower[i][j] = i == j ? std::sqrt(std::max(rest, 1e-15 * m[i][i])) : rest / lower[j][j];
    }
  }
  return lower;
}

}  // namespace

Vec3 Metric::solve(const Vec3& v, int dimension) const {
  return inverse(regular_matrix(*this, dimension)) * v;
}

Spectrum::Spectrum(const Metric& metric, int dimension_of_mesh)
    : dimension(dimension_of_mesh), values(metric.xx, metric.yy, metric.zz) {
  // Jacobi's rotations, which keep the digits of small eigenvalues. off[r] joins the other two
  // axes.
  Vec3 off{metric.yz, metric.xz, metric.xy};
  constexpr int most_sweeps = 12;
  for (int sweep = 0, idle = 0; sweep < 3 * most_sweeps && idle < 3; ++sweep) {
    const int r = sweep % 3;
    const int p = (r + 1) % 3;
    const int q = (r + 2) % 3;
    if (off[r] * off[r] <= 1e-22 * std::abs(values[p] * values[q])) {
      ++idle;
      continue;
    }
    idle = 1;
    const double gap = (values[q] - values[p]) / 2;
    const double tangent =
        off[r] / (gap + std::copysign(std::sqrt((gap * gap) + (off[r] * off[r])), gap));
    const double c = 1 / std::sqrt(1 + (tangent * tangent));
    const double s = tangent * c;
    values[p] -= tangent * off[r];
    values[q] += tangent * off[r];
    off[r] = 0;
    std::tie(off[q], off[p]) = std::pair((c * off[q]) - (s * off[p]), (s * off[q]) + (c * off[p]));
    std::tie(directions[p], directions[q]) =
        std::pair(c * directions[p] - s * directions[q], s * directions[p] + c * directions[q]);
  }
}

Metric Spectrum::metric() const {
  Metric sum;
  for (int i = 0; i < dimension; ++i) {
    const auto [x, y, z] = static_cast<const std::array<double, 3>&>(directions[i]);
    sum += values[i] * Metric{x * x, y * y, z * z, x * y, y * z, x * z};
  }
  return sum;
}

Metric logarithm(const Metric& metric, int dimension) {
  return Spectrum(metric, dimension).mapped([](double value) { return std::log(value); });
}

Metric exponential(const Metric& logarithm, int dimension) {
  return Spectrum(logarithm, dimension).mapped([](double value) { return std::exp(value); });
}

bool is_as_fine(const Metric& metric, const Metric& other, int dimension) {
  // Sylvester's test that the difference is positive definite.
  const Metric excess = metric + (-1 * other);
  return excess.xx > 0 && excess.determinant(2) > 0 && excess.determinant(dimension) > 0;
}

Metric intersection(const Metric& metric, const Metric& other, int dimension) {
  if (is_as_fine(metric, other, dimension)) return metric;
  // In the coordinates in which the first is the identity, the result has the other's eigenvectors.
  const Mat3 lower = cholesky_factor(regular_matrix(metric, dimension));
  const Mat3 whitening = inverse(lower);
  const Spectrum relative(Metric::of(whitening * other.matrix() * transposed(whitening)),
                          dimension);
  const Metric finer = relative.mapped([](double value) { return std::max(value, 1.0); });
  return Metric::of(lower * finer.matrix() * transposed(lower));
}

}  // namespace rotini::remesh
