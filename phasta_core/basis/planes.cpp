#include "phasta_core/basis/planes.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "phasta_core/algebra/dense.hpp"
#include "phasta_core/basis/line_function.hpp"
#include "phasta_core/basis/quadrature.hpp"

namespace rotini {
namespace {

using std::numbers::pi;

std::vector<double> positions_of(const PlaneSettings& settings) {
  const int size = settings.planes;
  const Quadrature lobatto =
      settings.basis == Spectrum::legendre ? gauss_lobatto(size) : Quadrature();
  std::vector<double> positions(size);
  for (int j = 0; j < size; ++j) {
    double fraction = static_cast<double>(j) / size;
    if (settings.basis == Spectrum::legendre) fraction = (1 + lobatto[j].point[0]) / 2;
    if (settings.basis == Spectrum::chebyshev) fraction = (1 - std::cos(pi * j / (size - 1))) / 2;
    positions[j] = fraction * settings.length;
  }
  return positions;
}

}  // namespace

PlaneMap PlaneMap::transposed() const {
  PlaneMap result(outputs, inputs);
  for (int in = 0; in < inputs; ++in) {
    for (int out = 0; out < outputs; ++out) result.values[flat(out, inputs, in)] = (*this)(in, out);
  }
  return result;
}

void PlaneMap::add(std::span<const double> table, int width, std::span<double> result) const {
  const auto nodes = static_cast<LocalIndex>(table.size() / flat(inputs, width));
  std::vector<double> sums(outputs);
  for (LocalIndex node = 0; node < nodes; ++node) {
    for (int c = 0; c < width; ++c) {
      std::ranges::fill(sums, 0);
      for (int j = 0; j < inputs; ++j) {
        const double value = table[(flat(node, inputs, j) * width) + c];
        const double* const factors = &values[flat(j, outputs)];
        for (int k = 0; k < outputs; ++k) sums[k] += value * factors[k];
      }
      for (int k = 0; k < outputs; ++k) result[(flat(node, outputs, k) * width) + c] += sums[k];
    }
  }
}

std::vector<double> PlaneMap::operator()(std::span<const double> table, int width) const {
  std::vector<double> result(table.size() / inputs * outputs);
  add(table, width, result);
  return result;
}

Planes::Planes(PlaneSettings settings)
    : settings_(std::move(settings)), to_modes_(size(), modes()) {
  for (const double z : positions_of(settings_)) planes_.push_back({z, length() / size()});
  for (int j = 0; j < size(); ++j) {
    for (int mode = 0; mode < modes(); ++mode) {
      const double value = mode_at(mode, planes_[j].z, 0);
      if (is_periodic()) {
        to_modes_(j, mode) = planes_[j].weight * value;
      } else {
        to_modes_.values[flat(mode, size(), j)] = value;
      }
    }
  }
  if (is_periodic()) return;
  require(invert(to_modes_.values, size()), "the planes do not fix a polynomial");
  for (int j = 0; j < size(); ++j) planes_[j].weight = to_modes_(j, 0) * std::sqrt(length());
}

double Planes::wavenumber(int harmonic) const { return 2 * pi * harmonic / length(); }

double Planes::mode_at(int mode, double z, int derivative) const {
  if (is_periodic()) {
    if (mode == 0) return derivative == 0 ? 1 / std::sqrt(length()) : 0;
    const double k = wavenumber(number_of(mode));
    const int quarter_turns = derivative - (mode % 2 == 0 ? 1 : 0);
    return std::sqrt(2 / length()) * std::pow(k, derivative) *
           std::cos((k * z) + (quarter_turns * pi / 2));
  }
  if (derivative > mode) return 0;
  double factor = std::sqrt(((2 * mode) + 1) / length());
  for (int k = 1; k <= derivative; ++k) factor *= (mode + k) / length();
  return factor * jacobi(mode - derivative, derivative, derivative, (2 * z / length()) - 1);
}

std::vector<Planes::Point> Planes::rule(int points) const {
  std::vector<Point> all;
  if (is_periodic()) {
    for (int q = 0; q < points; ++q) all.push_back({length() * q / points, length() / points});
    return all;
  }
  for (const auto& [point, weight] : gauss_jacobi(points, 0))
    all.push_back({length() * (1 + point[0]) / 2, length() * weight / 2});
  return all;
}

PlaneMap Planes::through_modes(std::span<const Point> points, int derivative,
                               int kept_modes) const {
  PlaneMap map(size(), count(points));
  std::vector<double> values(points.size());
  for (int mode = 0; mode < kept_modes; ++mode) {
    for (int q = 0; q < count(points); ++q) values[q] = mode_at(mode, points[q].z, derivative);
    for (int j = 0; j < size(); ++j) {
      for (int q = 0; q < count(points); ++q) map(j, q) += to_modes_(j, mode) * values[q];
    }
  }
  return map;
}

PlaneMap Planes::to_points(std::span<const Point> points, int derivative) const {
  return through_modes(points, derivative, modes());
}

PlaneMap Planes::to_planes(const Planes& other) const {
  std::vector<Point> points = other.planes_;
  for (Point& point : points) point.z *= length() / other.length();
  const bool truncates = is_periodic() && other.is_periodic();
  return through_modes(points, 0, truncates ? std::min(modes(), other.modes()) : modes());
}

void Planes::filter(std::span<double> table, int width) const {
  if (modes() == size()) return;
  for (std::size_t first = 0; first < table.size(); first += flat(size(), width)) {
    for (int c = 0; c < width; ++c) {
      double* const column = &table[first + c];
      double wave = 0;
      for (int j = 0; j < size(); j += 2)
        wave += column[flat(j, width)] - column[flat(j + 1, width)];
      wave /= size();
      for (int j = 0; j < size(); j += 2) {
        column[flat(j, width)] -= wave;
        column[flat(j + 1, width)] += wave;
      }
    }
  }
}

}  // namespace rotini
