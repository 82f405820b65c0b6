#pragma once

#include "element_kernels/flow_physics.hpp"

namespace rotini::kernel {

/// All that the derivative of the volume terms needs at one point. It holds fixed what
/// `FlowTangent` does, but for the viscous term of L, and also the velocity in SUPG's test
/// function.
template <typename Real, std::size_t D>
struct FrozenPoint {
  Tensor<Real, D> inverse;  ///< row k is ∇η_k
  Real weight;
  Vector<Real, D> u;
  Tensor<Real, D> grad_u;
  Vector<Real, D> subscale;
  Real tau_m;
  Real tau_c;
  Real tau_bar;
  Real viscosity;
};

/// The integrand w·source + ∇(w, q) : fluxes.
template <typename Real, std::size_t D>
struct FlowIntegrand {
  Vector<Real, D + 1> source;
  FlowFluxes<Real, D> fluxes;
};

/// The derivative in one direction, in the matrix's precision.
class FlowDerivative {
 public:
  FlowDerivative(const FlowCoefficients& fluid, const Linearization& linearization)
      : density_(static_cast<MatrixValue>(fluid.density)),
        shift_(static_cast<MatrixValue>(linearization.shift)),
        newton_(static_cast<MatrixValue>(linearization.newton)),
        zone_(fluid.zone) {}

  /// `change` is (δu, δp), and `div_stress` the divergence of δu's viscous stress.
  template <typename Real, std::size_t D>
  FlowIntegrand<Real, D> operator()(const FrozenPoint<Real, D>& at,
                                    const Vector<Real, D + 1>& change,
                                    const FlowFluxes<Real, D>& gradient,
                                    const Vector<Real, D>& div_stress) const {
    const Vector<Real, D> du = head<D>(change);
    const Tensor<Real, D> grad_du = head<D>(gradient);

    Vector<Real, D> inertia =
        density_ * (shift_ * du + times(grad_du, at.u) + newton_ * times(at.grad_u, du));
    if (zone_ != nullptr) [[unlikely]]
      inertia = inertia + density_ * times(zone_drag_derivative(at.u, *zone_), du);
    const Vector<Real, D> streamline = at.tau_m * (inertia + gradient[D] - div_stress);
    const Vector<Real, D> along_subscale = times(grad_du, at.subscale);
    const Vector<Real, D> source =
        inertia + density_ * along_subscale - newton_ * times(at.grad_u, streamline);

    const Real isotropic = (at.tau_c * trace(grad_du)) - change[D];
    const Vector<Real, D> fine_scale = at.tau_bar * along_subscale;
    const Tensor<Real, D> viscous = viscous_stress(grad_du, at.viscosity);
    const auto momentum = tensor_of<D>([&](int i, int j) {
      const Real flux =
          viscous[i][j] + (streamline[i] * at.u[j]) + (fine_scale[i] * at.subscale[j]);
      return i == j ? flux + isotropic : flux;
    });
    const Real excess =
        simd::max(shift_ * at.tau_m - static_cast<MatrixValue>(max_pspg_inertia), Real{});
    return {extended(source, trace(grad_du)),
            extended(momentum, (1 / density_) * streamline - excess * du)};
  }

 private:
  MatrixValue density_;
  MatrixValue shift_;
  MatrixValue newton_;
  const ZoneTerms* zone_;
};

}  // namespace rotini::kernel
