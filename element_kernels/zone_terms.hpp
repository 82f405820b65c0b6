#pragma once

#include "element_kernels/tensor.hpp"
#include "phasta_core/support/geometry.hpp"
#include "phasta_core/support/simd.hpp"

namespace rotini {

/// What a porous or a rotating zone adds to the momentum equation, per unit mass:
///
///     (A + |u| B) u − (w·∇) u
///
/// A porous zone has A = ν K⁻¹ and B = c_F K^(−1/2). A rotating one has A u = Ω × u, and the
/// frame's velocity w = Ω × (x − origin). In both, u is the velocity in the fixed frame.
struct ZoneTerms {
  Mat3 linear;                ///< A
  Mat3 quadratic;             ///< B
  double linear_rate = 0;     ///< the largest eigenvalue of A in size, for τ_M
  double quadratic_rate = 0;  ///< the same of B
  Spin frame;
  bool is_porous = false;
};

namespace kernel {

template <typename Real, std::size_t D>
struct ZoneDrag {
  Vector<Real, D> acceleration;  ///< (A + |u| B) u
  Real rate;
};

/// Out of line, so that a loop without zones pays little.
template <typename Real, std::size_t D>
[[gnu::noinline]] ZoneDrag<Real, D> zone_drag(const Vector<Real, D> u, const ZoneTerms& zone) {
  const Real speed = simd::sqrt(dot(u, u));
  return {vector_of<D>([&](int i) {
            return sum_of<D>(
                [&](int j) { return (zone.linear[i][j] + (zone.quadratic[i][j] * speed)) * u[j]; });
          }),
          zone.linear_rate + (zone.quadratic_rate * speed)};
}

/// The derivative of that acceleration by u, in the precision of u.
template <typename Real, std::size_t D>
[[gnu::noinline]] Tensor<Real, D> zone_drag_derivative(const Vector<Real, D> u,
                                                       const ZoneTerms& zone) {
  using Number = simd::Element<Real>;
  const Real speed = simd::sqrt(dot(u, u));
  const Vector<Real, D> direction = (Number{1} / (speed + Number{1e-30F})) * u;
  return vector_of<D>([&](int i) {
    const auto row = vector_of<D>([&](int j) { return static_cast<Number>(zone.quadratic[i][j]); });
    const Real along = sum_of<D>([&](int j) { return row[j] * u[j]; });
    return vector_of<D>([&](int j) {
      return static_cast<Number>(zone.linear[i][j]) + (row[j] * speed) + (along * direction[j]);
    });
  });
}

/// w at a position.
template <typename Real, std::size_t D>
inline Vector<Real, D> frame_velocity(const Vector<Real, D>& x, const Spin& frame) {
  const auto arm = [&](std::size_t i) { return i < D ? x[i % D] - frame.origin[i] : Real{}; };
  return vector_of<D>([&](std::size_t i) {
    const std::size_t j = (i + 1) % 3;
    const std::size_t k = (i + 2) % 3;
    return frame.speed * ((frame.axis[j] * arm(k)) - (frame.axis[k] * arm(j)));
  });
}

}  // namespace kernel
}  // namespace rotini
