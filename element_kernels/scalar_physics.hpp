#pragma once

#include "element_kernels/scalar_kernels.hpp"
#include "element_kernels/viscosity.hpp"

/// The stabilized transport equation at one point. docs/scalars.md has it in full.
namespace rotini::kernel {

/// With these held fixed, the equation is linear in s.
template <typename Real, std::size_t D>
struct ScalarPoint {
  Vector<Real, D> u;
  Vector<Real, D> u_bar;  ///< the velocity that the flow's continuity equation conserves
  Real diffusivity;
  Real reaction;
  Real tau;
  Real capturing;  ///< an added diffusivity
};

/// The scalar, or a change of it.
template <typename Real, std::size_t D>
struct ScalarSample {
  Real value;
  Real inertia;  ///< ∂s/∂t − f
  Vector<Real, D> gradient;
  Real diffusion;        ///< ∇·(κ∇s)
  Real rate{};           ///< ∂s/∂t, for discontinuity capturing
  Real expected_rate{};  ///< the same, as the last steps foretell it
};

/// The integrand w source + ∇w·flux.
template <typename Real, std::size_t D>
struct ScalarIntegrand {
  Real source;
  Vector<Real, D> flux;
};

/// Point q of the elements of a block from `first` onwards.
struct PointPlace {
  int stride;
  int first;
  int q;

  template <typename Real>
  [[nodiscard]] Real of(const PointValues& data) const {
    return data.values != nullptr ? simd::load<Real>(data.values + flat(q, stride, first))
                                  : simd::broadcast<Real>(data.constant);
  }
};

template <typename Real, std::size_t D>
inline Real strong_residual(const ScalarPoint<Real, D>& at, const ScalarSample<Real, D>& s) {
  return s.inertia + (at.reaction * s.value) + dot(at.u, s.gradient) - s.diffusion;
}

template <typename Real, std::size_t D>
inline ScalarIntegrand<Real, D> scalar_integrand(const ScalarPoint<Real, D>& at,
                                                 const ScalarSample<Real, D>& s) {
  return {s.inertia + (at.reaction * s.value) + dot(at.u_bar, s.gradient),
          (at.diffusivity + at.capturing) * s.gradient + (at.tau * strong_residual(at, s)) * at.u};
}

/// That of upwinding, |u| h/2, times a share that follows the residual: in steady advection, the
/// cosine of the angle between u and ∇s. It is smooth where either vanishes, for Newton's method.
template <typename Real, std::size_t D>
inline Real capturing_diffusivity(const ScalarPoint<Real, D>& at, const ScalarSample<Real, D>& s,
                                  const Tensor<Real, D>& metric, const ScalarCoefficients& method) {
  // About the least that keeps a skew step within 2% on every shape.
  constexpr double strength = 1.65;
  constexpr double tiny = 1e-140;
  const Real upwind = dot(at.u, at.u) / simd::sqrt(squared_length(at.u, metric) + tiny);
  const Real floor = method.least_jump * (1.0 / D) * trace(metric);
  const Real slope = squared_length(s.gradient, metric) + (floor * floor);
  // With the new rate in it, this term would rival the mass matrix, and the correctors would stall.
  const Real residual = strong_residual(at, s) - s.rate + s.expected_rate;
  const Real square =
      residual * residual / ((upwind * upwind * slope) + (residual * residual) + tiny);
  // A moving field has in its rate what this term did a step ago, and would feed on that however
  // smooth it is.
  const Real advection = dot(at.u, s.gradient);
  const Real change = s.expected_rate * s.expected_rate;
  const Real least_share = 0.05 + (2.0 * change / (change + (advection * advection) + tiny));
  const Real wanted = (strength * method.capturing) * upwind * square /
                      simd::sqrt(square + (least_share * least_share));
  // Little is added where κ does the work.
  return wanted * wanted / (wanted + (2.0 * at.diffusivity) + tiny);
}

/// ū − u, or zero if the data have none.
template <typename Real, std::size_t D>
inline Vector<Real, D> drift_at(const ScalarData& data, const PointPlace& place) {
  if (data.drift == nullptr) return {};
  return vector_of<D>([&](int i) {
    const double* const drift =
        data.drift + flat((place.q * int{D}) + i, place.stride, place.first);
    __builtin_prefetch(drift + ElementBlock::padding);
    return simd::load<Real>(drift);
  });
}

/// `diffusivity` includes that of the eddies. It leaves ū = u.
template <bool MayCapture = true, typename Real, std::size_t D>
inline ScalarPoint<Real, D> stabilize_scalar(const Vector<Real, D>& u, const Real& diffusivity,
                                             const ScalarSample<Real, D>& s,
                                             const Tensor<Real, D>& metric, const ScalarData& data,
                                             const PointPlace& place) {
  const ScalarCoefficients& method = data.coefficients;
  const Real reaction = place.of<Real>(data.reaction);
  const Real squared_rate =
      (method.tau_rate * method.tau_rate) + (reaction * reaction) + squared_length(u, metric) +
      (method.tau_diffusive * diffusivity * diffusivity * squared_norm(metric));
  // τ only ever multiplies u, so the floor does no harm.
  ScalarPoint<Real, D> at{u,
                          u,
                          diffusivity,
                          reaction,
                          1.0 / simd::sqrt(squared_rate + std::max(1e-60, tiny_square<Real>)),
                          Real{}};

  if (MayCapture && !is_single<Real> && method.capturing > 0) {
    const Real share = PointPlace{place.stride, place.first, 0}.of<Real>(data.capturing_share);
    const std::size_t own = flat(place.q, place.stride, place.first);
    at.capturing = data.given_capturing != nullptr
                       ? simd::load<Real>(data.given_capturing + own)
                       : share * capturing_diffusivity(at, s, metric, method);
    if (data.found_capturing != nullptr) simd::store(at.capturing, data.found_capturing + own);
    // Irregular cells turn streamline diffusion towards a wall. The limiter needs only half of it.
    at.tau = at.tau * (0.5 + (0.5 * share));
  }
  return at;
}

template <typename Real, std::size_t D>
inline Real eddy_diffusivity(const Tensor<Real, D>& grad_u, const Tensor<Real, D>& metric,
                             const ScalarCoefficients& method) {
  return wale_viscosity(grad_u, metric, method.wale) * (1 / method.turbulent_prandtl);
}

}  // namespace rotini::kernel
