#pragma once

#include "element_kernels/cell_rule.hpp"
#include "element_kernels/flow_kernels.hpp"
#include "element_kernels/tensor.hpp"

/// The viscosity at one point. The models stay out of line, so a loop without them pays little.
namespace rotini::kernel {

template <typename Real, std::size_t D>
inline Tensor<Real, D> symmetric_part(const Tensor<Real, D>& m) {
  return tensor_of<D>([&](int i, int j) { return 0.5 * (m[i][j] + m[j][i]); });
}

/// μ/μ₀ from γ² = 2 S:S.
template <typename Real>
[[gnu::noinline]] Real viscosity_ratio(const Real squared_rate, const ViscosityModel model) {
  return simd::each(squared_rate, [&](double each) { return model.ratio_at(each); });
}

template <typename P>
[[gnu::noinline]] Dual<P> viscosity_ratio(const Dual<P> squared_rate, const ViscosityModel model) {
  return {viscosity_ratio(squared_rate.value, model),
          squared_rate.slope *
              simd::each(squared_rate.value, [&](double each) { return model.slope_at(each); })};
}

/// The square of the strain round an axis, as continuity gives it. That needs no radius.
template <typename Real, std::size_t D>
inline Real squared_hoop_strain(const Tensor<Real, D>& grad_u, bool axisymmetric) {
  return axisymmetric ? trace(grad_u) * trace(grad_u) : Real{};
}

/// The fluid's own, at the strain rate S.
template <typename Real, std::size_t D>
inline Real molecular_viscosity(const Tensor<Real, D>& grad_u, const FlowCoefficients& fluid) {
  if (!fluid.model.has_law()) [[likely]]
    return fluid.viscosity + Real{};
  const Real square =
      squared_norm(symmetric_part(grad_u)) + squared_hoop_strain(grad_u, fluid.axisymmetric);
  return fluid.viscosity * viscosity_ratio(2.0 * square, fluid.model);
}

/// Nicoud and Ducros's ν_t = (C_w Δ)² (Sᵈ:Sᵈ)^(3/2)/((S:S)^(5/2) + (Sᵈ:Sᵈ)^(5/4)), where Sᵈ is the
/// symmetric part of ∇u ∇u without its trace. Δ = 2 det(G)^(−1/2d) is the edge of a cube.
template <typename Real, std::size_t D>
[[gnu::noinline]] Real wale_viscosity(const Tensor<Real, D> grad_u,
                                      const Tensor<Plain<Real>, D> metric, double constant) {
  const auto square =
      symmetric_part(vector_of<D>([&](int i) { return transposed_times(grad_u, grad_u[i]); }));
  const Real traceless =
      simd::max(squared_norm(square) - (trace(square) * trace(square) * (1.0 / 3)), Real{});
  const Real strain = squared_norm(symmetric_part(grad_u));
  const Real root = simd::sqrt(traceless);
  const Real rate =
      traceless * root /
      ((strain * strain * simd::sqrt(strain)) + (traceless * simd::sqrt(root)) + tiny_square<Real>);
  const auto fineness = simd::each(InverseMap<Plain<Real>, D>(metric).determinant, [](double each) {
    return D == 2 ? std::sqrt(each) : std::cbrt(each);
  });
  return (4 * constant * constant) * rate / fineness;
}

/// Both together: dynamic.
template <typename Real, std::size_t D>
inline Real viscosity_at(const Tensor<Real, D>& grad_u, const Tensor<Plain<Real>, D>& metric,
                         const FlowCoefficients& fluid) {
  const Real own = molecular_viscosity(grad_u, fluid);
  if (fluid.model.wale == 0) [[likely]]
    return own;
  return own + (fluid.density * wale_viscosity(grad_u, metric, fluid.model.wale));
}

}  // namespace rotini::kernel
