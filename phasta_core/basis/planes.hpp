#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "phasta_core/support/error.hpp"
#include "phasta_core/support/index.hpp"

namespace rotini {

enum class Spectrum : std::uint8_t { fourier, legendre, chebyshev };

/// A third direction, z, along which a 2D mesh does not change.
struct PlaneSettings {
  static constexpr int max_planes = 1024;
  static constexpr int max_polynomial_planes = 128;

  Spectrum basis = Spectrum::fourier;
  double length = 1;
  int planes = 1;
  Origin origin;
  /// The one plane of an axisymmetric problem, whose results stay 2D.
  bool is_implied = false;
};

/// A linear map along z, between values at planes, at other points, or coefficients of modes.
struct PlaneMap {
  PlaneMap(int its_inputs, int its_outputs)
      : inputs(its_inputs), outputs(its_outputs), values(flat(inputs, outputs)) {}

  [[nodiscard]] double& operator()(int in, int out) { return values[flat(in, outputs, out)]; }
  [[nodiscard]] double operator()(int in, int out) const { return values[flat(in, outputs, out)]; }
  [[nodiscard]] PlaneMap transposed() const;

  /// From [node][input][column] to [node][output][column], which the first adds to.
  void add(std::span<const double> table, int width, std::span<double> result) const;
  [[nodiscard]] std::vector<double> operator()(std::span<const double> table, int width) const;

  int inputs;
  int outputs;
  std::vector<double> values;
};

/// The functions of z from 0 to a length, each given by its values at some planes.
///
/// Fourier's planes are evenly spaced, and hold the wavenumbers below half their number. The others
/// are the Lobatto points of their polynomials, and hold all degrees below their number.
class Planes {
 public:
  struct Point {
    double z = 0;
    double weight = 0;
  };

  explicit Planes(PlaneSettings settings);

  [[nodiscard]] const PlaneSettings& settings() const { return settings_; }
  [[nodiscard]] int size() const { return settings_.planes; }
  [[nodiscard]] double length() const { return settings_.length; }
  [[nodiscard]] bool is_periodic() const { return settings_.basis == Spectrum::fourier; }
  /// The highest harmonic, or degree.
  [[nodiscard]] int highest() const { return is_periodic() ? (size() - 1) / 2 : size() - 1; }
  [[nodiscard]] double wavenumber(int harmonic) const;
  /// With the integral of its cardinal function as the weight.
  [[nodiscard]] const Point& operator[](int plane) const { return planes_[plane]; }

  /// A rule of so many points: evenly spaced if the functions are periodic, and otherwise Gauss's.
  [[nodiscard]] std::vector<Point> rule(int points) const;

  /// From the values at the planes to those, or to a derivative, at other points.
  [[nodiscard]] PlaneMap to_points(std::span<const Point> points, int derivative = 0) const;
  [[nodiscard]] PlaneMap derivative() const { return to_points(planes_, 1); }
  /// To the coefficients of orthonormal modes: the mean and then a cosine and a sine for each
  /// harmonic, or else Legendre's polynomials.
  [[nodiscard]] const PlaneMap& to_modes() const { return to_modes_; }
  /// The harmonic, or the degree, of such a mode.
  [[nodiscard]] int number_of(int mode) const { return is_periodic() ? (mode + 1) / 2 : mode; }
  /// To the values at other planes, whose length these are stretched to. Harmonics that the others
  /// lack are dropped.
  [[nodiscard]] PlaneMap to_planes(const Planes& other) const;

  /// Takes the wave that changes sign from plane to plane out of a [node][plane][column] table, if
  /// the functions lack it.
  void filter(std::span<double> table, int width) const;

 private:
  [[nodiscard]] int modes() const { return is_periodic() ? (2 * highest()) + 1 : size(); }
  [[nodiscard]] double mode_at(int mode, double z, int derivative) const;
  [[nodiscard]] PlaneMap through_modes(std::span<const Point> points, int derivative,
                                       int kept_modes) const;

  PlaneSettings settings_;
  std::vector<Point> planes_;
  PlaneMap to_modes_;
};

}  // namespace rotini
