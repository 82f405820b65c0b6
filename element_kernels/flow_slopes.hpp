#pragma once

#include "element_kernels/flow_physics.hpp"

/// The exact derivatives of the equations at one point, along one direction.
namespace rotini::kernel {

/// Returns that of the source, and adds that of all the fluxes.
template <typename Real, std::size_t D>
inline Vector<Real, D> add_slopes(const PointFrame<Dual<Real>, D>& frame,
                                  const Vector<Dual<Real>, D + 1>& state,
                                  const Vector<Dual<Real>, D>& inertia,
                                  const FlowGradients<Dual<Real>, D>& gradients,
                                  const Vector<Real, D>& past, const FlowCoefficients& fluid,
                                  FlowFluxes<Real, D>& slopes) {
  FlowFluxes<Dual<Real>, D> fluxes = viscous_fluxes(gradients, fluid.axisymmetric ? 0 : 1);
  const auto term = add_terms_in(frame, stabilize_in(frame, state, inertia, gradients, past, fluid),
                                 gradients, fluid, fluxes);
  slopes = slopes + slope_of(fluxes);
  return slope_of(term);
}

template <typename Real, std::size_t D>
[[gnu::noinline, gnu::flatten]] Vector<Real, D + 1> face_source_slope(
    const FaceTerms& terms, const Vector<Real, D>& given, const Vector<Dual<Real>, D + 1>& state,
    const Tensor<Dual<Real>, D>& grad_u, const Vector<Real, D>& n, const Real& hoop,
    const FlowCoefficients& fluid, const Real& added_viscosity, const Vector<Real, D>& stream) {
  const auto t = traction(terms, without_slope(given), state, grad_u, without_slope(n),
                          molecular_viscosity(grad_u, fluid) + added_viscosity, without_slope(hoop),
                          fluid, without_slope(stream));
  return slope_of(face_source(terms, head<D>(state), t, without_slope(n), fluid));
}

}  // namespace rotini::kernel
