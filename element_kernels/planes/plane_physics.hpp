#pragma once

#include "element_kernels/flow_physics.hpp"
#include "element_kernels/scalar_physics.hpp"

/// The equations in three directions, at one point of a 2D mesh and one z. In cylindrical
/// coordinates z is the angle, and the components are axial, radial and round the axis.
namespace rotini::kernel {

/// How lengths along z come from z.
template <typename Real>
struct PlaneFrame {
  static PlaneFrame at(const Real& y, bool is_cylindrical) {
    return is_cylindrical ? PlaneFrame{1.0 / y, 1.0 / y} : PlaneFrame{Real{} + 1.0, Real{}};
  }

  Real scale;      ///< dz/ds
  Real curvature;  ///< 1/r, or zero
};

/// The columns of a field at a point.
template <typename Real, std::size_t Width>
struct PlanePoint {
  enum Part : std::uint8_t { value, by_x, by_y, by_z, by_z_twice, laplacian, inertia, parts };

  [[nodiscard]] Vector<Real, Width>& operator[](int part) { return rows[part]; }
  [[nodiscard]] const Vector<Real, Width>& operator[](int part) const { return rows[part]; }

  /// `laplacian` is that within the plane. `inertia` is the time derivative, with the density, less
  /// the loads that the nodes have.
  Vector<Vector<Real, Width>, parts> rows;
};

/// What multiplies the test function, and its derivatives by x, y and z.
template <typename Real, std::size_t Width>
using PlaneTerms = Vector<Vector<Real, Width>, 4>;

/// Row c is the gradient of column c, per unit length. A velocity's has the turning of its axes.
template <typename Real, std::size_t Width>
inline Vector<Vector<Real, 3>, Width> gradient_of(const PlanePoint<Real, Width>& at,
                                                  const PlaneFrame<Plain<Real>>& frame) {
  auto gradient = vector_of<Width>([&](int c) {
    return Vector<Real, 3>{at[at.by_x][c], at[at.by_y][c], frame.scale * at[at.by_z][c]};
  });
  if constexpr (Width > 1) {
    gradient[1][2] = gradient[1][2] - (frame.curvature * at[at.value][2]);
    gradient[2][2] = gradient[2][2] + (frame.curvature * at[at.value][1]);
  }
  return gradient;
}

/// The transpose of that, for the integrand w·source + ∇w : fluxes.
template <typename Real, std::size_t Width>
inline PlaneTerms<Real, Width> terms_of(Vector<Real, Width> source,
                                        const Vector<Vector<Real, 3>, Width>& fluxes,
                                        const PlaneFrame<Plain<Real>>& frame) {
  if constexpr (Width > 1) {
    source[1] = source[1] + (frame.curvature * fluxes[2][2]);
    source[2] = source[2] - (frame.curvature * fluxes[1][2]);
  }
  return {source, vector_of<Width>([&](int c) { return fluxes[c][0]; }),
          vector_of<Width>([&](int c) { return fluxes[c][1]; }),
          vector_of<Width>([&](int c) { return frame.scale * fluxes[c][2]; })};
}

/// Of one column, as if it were a scalar.
template <typename Real, std::size_t Width>
inline Real laplacian_of(const PlanePoint<Real, Width>& at, int c,
                         const PlaneFrame<Plain<Real>>& frame) {
  return at[at.laplacian][c] + (frame.curvature * at[at.by_y][c]) +
         ((frame.scale * frame.scale) * at[at.by_z_twice][c]);
}

/// What a point has besides its field.
template <typename Real>
struct PlaneSite {
  PlaneFrame<Real> frame;
  Tensor<Real, 3> metric;
  PointPlace place;
  /// For the tangent about a mean: the mean of u·G u for the velocity that it leaves out.
  Real stirring;
};

/// The flow's terms, from u, v, w and p. Continuity is not integrated by parts, so it has no terms
/// on any boundary.
struct PlaneFlow {
  static constexpr std::size_t width = 4;

  /// ∂inertia/∂u over the time scheme's shift.
  [[nodiscard]] double mass(int c) const { return c < 3 ? fluid.density : 0; }

  template <typename Real>
  PlaneTerms<Real, width> operator()(const PlanePoint<Real, width>& at,
                                     const PlaneSite<Plain<Real>>& site) const {
    const PlaneFrame<Plain<Real>>& frame = site.frame;
    const auto gradient = gradient_of(at, frame);
    Vector<Real, 3> diffusion = vector_of<3>([&](int i) { return laplacian_of(at, i, frame); });
    const Plain<Real> turning = frame.curvature * frame.curvature;
    diffusion[1] = diffusion[1] - (turning * (at[at.value][1] + 2.0 * at[at.by_z][2]));
    diffusion[2] = diffusion[2] - (turning * (at[at.value][2] - 2.0 * at[at.by_z][1]));

    const FlowGradients<Real, 3> gradients{
        head<3>(gradient),
        gradient[3] - (fluid.reconstructs_stress ? fluid.viscosity : 0) * diffusion, site.metric,
        Real{} + fluid.viscosity};
    const Vector<Real, 3> inertia = vector_of<3>(
        [&](int i) { return at[at.inertia][i] + -site.place.template of<Plain<Real>>(force[i]); });
    const auto past = past_subscale<Plain<Real>, 3>(subscales, site.place.first, site.place.q);
    const FlowPoint<Real, 3> point =
        stabilize(at[at.value], inertia, for_tau(gradients, site), past, fluid);
    if constexpr (std::is_same_v<Real, Plain<Real>>) {
      if (subscales.at_end != nullptr)
        store_subscale(past, point.subscale, subscales, site.place.first, site.place.q);
      store_drift(point.subscale, site.place.stride, site.place.first, site.place.q, drift);
    }
    FlowFluxes<Real, 3> fluxes = viscous_fluxes(gradients, 1);
    add_fluxes(point, gradients.velocity, fluid, fluxes);
    fluxes[3] = -1.0 * point.subscale;
    return terms_of(extended(source(point, gradients.velocity, fluid), trace(gradients.velocity)),
                    fluxes, frame);
  }

  /// In a tangent, τ gets the site's stirring as if it were viscosity. Where the mean is at rest,
  /// it would otherwise be far too large.
  template <typename Real>
  [[nodiscard]] FlowGradients<Real, 3> for_tau(FlowGradients<Real, 3> gradients,
                                               const PlaneSite<Plain<Real>>& site) const {
    if constexpr (!std::is_same_v<Real, Plain<Real>>) {
      const Plain<Real> of_unit_viscosity =
          squared_steady_rate(Vector<Plain<Real>, 3>{}, site.metric, Plain<Real>{} + 1.0, fluid);
      gradients.viscosity = Real{} + simd::sqrt((fluid.viscosity * fluid.viscosity) +
                                                (site.stirring / of_unit_viscosity));
    }
    return gradients;
  }

  FlowCoefficients fluid;
  std::array<PointValues, 3> force;
  BlockSubscales subscales;  ///< with the points as [sample][point]
  double* drift = nullptr;   ///< as in `FlowInput`, with those points
};

/// A scalar's, which are linear in it.
struct PlaneScalar {
  static constexpr std::size_t width = 1;

  [[nodiscard]] static double mass(int /*c*/) { return 1; }

  template <typename Real>
  PlaneTerms<Real, width> operator()(const PlanePoint<Real, width>& at, const PlaneSite<Real>& site,
                                     const Vector<Real, 3>& u) const {
    const Vector<Real, 3> gradient = gradient_of(at, site.frame)[0];
    const Real diffusivity = site.place.template of<Real>(data.diffusivity);
    const Vector<Real, 3> slope =
        vector_of<3>([&](int i) { return site.place.template of<Real>(diffusivity_gradient[i]); });
    const Real diffusion = (diffusivity * laplacian_of(at, 0, site.frame)) + dot(slope, gradient);
    const ScalarSample<Real, 3> sample{
        at[at.value][0], at[at.inertia][0] - site.place.template of<Real>(data.source), gradient,
        has_diffusion_in_residual ? diffusion : Real{}};
    auto point = stabilize_scalar(u, diffusivity, sample, site.metric, data, site.place);
    point.u_bar = u + drift_at<Real, 3>(data, site.place);
    const auto [source, flux] = scalar_integrand(point, sample);
    return terms_of(Vector<Real, 1>{source}, Vector<Vector<Real, 3>, 1>{flux}, site.frame);
  }

  ScalarData data;
  std::array<PointValues, 3> diffusivity_gradient;
  bool has_diffusion_in_residual = true;
};

}  // namespace rotini::kernel
