#pragma once

#include <numbers>

#include "element_kernels/flow_kernels.hpp"
#include "element_kernels/tensor.hpp"
#include "element_kernels/viscosity.hpp"
#include "element_kernels/zone_terms.hpp"

/// The stabilized Navier–Stokes equations at one point. docs/method.md has them in full.
namespace rotini::kernel {

/// The quantities that are constant where the Jacobian is.
template <typename Real, std::size_t D>
struct FlowGradients {
  Tensor<Real, D> velocity;       ///< ∂u_i/∂x_j
  Vector<Real, D> forces;         ///< ∇p − div Q, with Q the reconstructed viscous stress
  Tensor<Plain<Real>, D> metric;  ///< G
  Real viscosity;
};

/// The stabilization at one point.
template <typename Real, std::size_t D>
struct FlowPoint {
  Vector<Real, D> u;  ///< relative to the mesh
  Real p;
  Vector<Real, D> inertia;   ///< ρ a − f
  Vector<Real, D> subscale;  ///< u′
  Vector<Real, D> u_bar;     ///< u + u′
  Real tau_m;                ///< −ρ ∂u′/∂L
  Real tau_c;
  Real tau_bar;  ///< ρ/√(u′·G u′)
};

/// The weak form is w·source + ∇(w, q) : fluxes, so these have a row for each equation.
template <typename Real, std::size_t D>
using FlowFluxes = Vector<Vector<Real, D>, D + 1>;

/// μ (∇u + ∇uᵀ)
template <typename Real, std::size_t D>
inline Tensor<Real, D> viscous_stress(const Tensor<Real, D>& grad_u, const Real& viscosity) {
  return tensor_of<D>([&](int i, int j) { return viscosity * (grad_u[i][j] + grad_u[j][i]); });
}

/// curl u, and Q = (|Ω|² − |S|²)/2 = −∇u : ∇uᵀ/2, with Ω and S the two parts of ∇u.
template <typename Real, std::size_t D>
inline Vector<Real, vortex_width> vortex_measures(const Tensor<Real, D>& grad_u,
                                                  bool axisymmetric) {
  const auto turn = [&](std::size_t i, std::size_t j) {
    return i < D && j < D ? grad_u[i % D][j % D] - grad_u[j % D][i % D] : Real{};
  };
  const Real q = sum_of<D * D>([&](int k) { return grad_u[k / D][k % D] * grad_u[k % D][k / D]; });
  return {turn(2, 1), turn(0, 2), turn(1, 0),
          -0.5 * (q + squared_hoop_strain(grad_u, axisymmetric))};
}

/// u·G u + C₂ ν² G:G: the square of 1/τ_M without its time scale.
template <typename Real, std::size_t D>
inline Real squared_steady_rate(const Vector<Real, D>& u, const Tensor<Plain<Real>, D>& metric,
                                const Real& viscosity, const FlowCoefficients& fluid) {
  const double factor = fluid.tau_viscous / (fluid.density * fluid.density);
  return (fluid.tau_advective * squared_length(u, metric)) +
         (factor * viscosity * viscosity * squared_norm(metric));
}

/// The subscale follows ∂u′/∂t + u′/τ = −L/ρ from `past`, its value at the start of the step. L is
/// the residual ρ a − f + ρ u·∇u + ∇p − div Q. Without a `subscale_rate`, u′ = −τ L/ρ. A zone's
/// drag is part of the inertia, and its rate enters τ.
template <typename Real, std::size_t D, typename Rate = double>
inline FlowPoint<Real, D> stabilize(const Vector<Real, D + 1>& state,
                                    const Vector<Real, D>& inertia,
                                    const FlowGradients<Real, D>& gradients,
                                    const Vector<Plain<Real>, D>& past,
                                    const FlowCoefficients& fluid, const Rate& drag_rate = 0) {
  const Vector<Real, D> u = head<D>(state);
  const Real compression = (fluid.conservative ? fluid.density : 0) * trace(gradients.velocity);
  const auto advection = tensor_of<D>([&](int i, int j) {
    return (fluid.density * gradients.velocity[i][j]) + (i == j ? compression : Real{});
  });
  const Vector<Real, D> residual = inertia + gradients.forces + times(advection, u);

  const Real rate =
      simd::sqrt(((fluid.tau_rate * fluid.tau_rate) + (drag_rate * drag_rate)) +
                 squared_steady_rate(u, gradients.metric, gradients.viscosity, fluid));
  const Real tau_m = 1.0 / (rate + fluid.subscale_rate);
  const Vector<Real, D> subscale = vector_of<D>([&](int i) {
    return tau_m * ((residual[i] * (-1 / fluid.density)) + (fluid.subscale_rate * past[i]));
  });
  // τ̄ only ever multiplies u′ twice, so the floor makes that term vanish where u′ does.
  const Real crossing_rate =
      simd::sqrt(squared_length(subscale, gradients.metric) + tiny_square<Real>);
  return {
      .u = u,
      .p = state[D],
      .inertia = inertia,
      .subscale = subscale,
      .u_bar = u + subscale,
      .tau_m = tau_m,
      .tau_c = rate * (fluid.tau_c_scale * fluid.density / 8 / trace(gradients.metric)),
      .tau_bar = (fluid.conservative ? 0.0 : fluid.tau_bar_scale * fluid.density) / crossing_rate};
}

/// `stabilize`, in any zone and in a frame that has this velocity.
template <typename Real, std::size_t D>
inline FlowPoint<Real, D> stabilize_in_zone(const Vector<Real, D>& frame,
                                            const Vector<Real, D + 1>& state,
                                            Vector<Real, D> inertia,
                                            const FlowGradients<Real, D>& gradients,
                                            const Vector<Plain<Real>, D>& past,
                                            const FlowCoefficients& fluid) {
  Real drag_rate{};
  if (fluid.zone != nullptr) [[unlikely]] {
    const ZoneDrag<Real, D> drag = zone_drag(head<D>(state), *fluid.zone);
    inertia = inertia + fluid.density * drag.acceleration;
    drag_rate = drag.rate;
  }
  return stabilize(state - extended(frame, Real{}), inertia, gradients, past, fluid, drag_rate);
}

/// At point q of the elements from `first` onwards, if the block has subscales.
template <typename Real, std::size_t D>
inline Vector<Real, D> load_subscale(const BlockSubscales& block, int first, int q) {
  const double* const values =
      block.at_start + BlockSubscales::place(block.width, first, q * int{D});
  // Those of the next run of elements, or at high order of a later point.
  const std::size_t ahead = flat(std::min(block.width, 24), ElementBlock::padding);
  for (int i = 0; i < int{D}; ++i) {
    const std::size_t place = values - block.at_start + ahead + flat(i, ElementBlock::padding);
    __builtin_prefetch(block.at_start + place);
    __builtin_prefetch(block.at_end + place, 1);
  }
  return vector_of<D>(
      [&](int i) { return simd::load<Real>(values + flat(i, ElementBlock::padding)); });
}

/// The same, but zero if it has none.
template <typename Real, std::size_t D>
inline Vector<Real, D> past_subscale(const BlockSubscales& block, int first, int q) {
  return block.at_start != nullptr ? load_subscale<Real, D>(block, first, q) : Vector<Real, D>{};
}

/// Carries u′ on from `past`, through the stage's, to the end of the step.
template <typename Real, std::size_t D>
inline void store_subscale(const Vector<Real, D>& past, const Vector<Real, D>& at_stage,
                           const BlockSubscales& block, int first, int q) {
  double* const values = block.at_end + BlockSubscales::place(block.width, first, q * int{D});
  for (int i = 0; i < int{D}; ++i) {
    simd::store(past[i] + (block.reach * (at_stage[i] - past[i])),
                values + flat(i, ElementBlock::padding));
  }
}

template <typename Real, std::size_t D>
inline Vector<Real, D> source(const FlowPoint<Real, D>& point, const Tensor<Real, D>& grad_u,
                              const FlowCoefficients& fluid) {
  return point.inertia + (fluid.conservative ? 0 : fluid.density) * times(grad_u, point.u_bar);
}

/// The part of the fluxes that is constant where the Jacobian is, summed over so many points.
template <typename Real, std::size_t D>
inline FlowFluxes<Real, D> viscous_fluxes(const FlowGradients<Real, D>& gradients, double points) {
  return extended(viscous_stress(gradients.velocity, points * gradients.viscosity),
                  Vector<Real, D>{});
}

/// For `FlowInput::drift`, at point q of the elements from `first` onwards.
template <typename Real, std::size_t D>
inline void store_drift(const Vector<Real, D>& subscale, int stride, int first, int q,
                        double* drift) {
  if (drift == nullptr) [[likely]]
    return;
  for (int i = 0; i < int{D}; ++i) {
    double* const values = drift + flat((q * int{D}) + i, stride, first);
    __builtin_prefetch(values + ElementBlock::padding, 1);
    simd::store(subscale[i], values);
  }
}

/// Adds the rest: (τ_C div u − p) I − ρ u′⊗u + left⊗right for momentum, and −ū for continuity.
template <typename Real, std::size_t D>
inline void add_fluxes(const FlowPoint<Real, D>& point, const Tensor<Real, D>& grad_u,
                       const FlowCoefficients& fluid, FlowFluxes<Real, D>& fluxes) {
  const Real isotropic = (point.tau_c * trace(grad_u)) - point.p;
  const Vector<Real, D> streamline = -fluid.density * point.subscale;
  Vector<Real, D> left = point.tau_bar * times(grad_u, point.subscale);
  Vector<Real, D> right = point.subscale;
  if (fluid.conservative) [[unlikely]] {
    left = -fluid.density * point.u;
    right = point.u_bar;
  }
  const auto momentum = tensor_of<D>([&](int i, int j) {
    const Real flux = fluxes[i][j] + (streamline[i] * point.u[j]) + (left[i] * right[j]);
    return i == j ? flux + isotropic : flux;
  });
  fluxes = extended(momentum, fluxes[D] - point.u_bar);
}

/// What a point has on a moving mesh, in a rotating zone, or round an axis. All else leave it zero.
template <typename Real, std::size_t D>
struct PointFrame {
  Vector<Real, D> mesh_velocity;
  Real radius;
  Vector<Real, D> radial_stress;  ///< Q e_r
};

/// The true volume or area that a unit of the mesh's stands for.
template <typename Real>
inline Real ring_length(const Real& radius) {
  return (2 * std::numbers::pi) * radius;
}

/// `stabilize`, for any method and frame.
template <typename Real, std::size_t D>
inline FlowPoint<Real, D> stabilize_in(const PointFrame<Real, D>& frame,
                                       const Vector<Real, D + 1>& state,
                                       const Vector<Real, D>& inertia,
                                       FlowGradients<Real, D> gradients,
                                       const Vector<Plain<Real>, D>& past,
                                       const FlowCoefficients& fluid) {
  if (D == 2 && fluid.axisymmetric && fluid.reconstructs_stress) {
    // div Q gains (Q e_r − Q_θθ e_r)/r.
    Vector<Real, D> stress = frame.radial_stress;
    stress[1] = stress[1] - (2.0 * gradients.viscosity * state[1] / frame.radius);
    gradients.forces = gradients.forces - (1.0 / frame.radius) * stress;
  }
  FlowPoint<Real, D> point =
      stabilize_in_zone(frame.mesh_velocity, state, inertia, gradients, past, fluid);
  if (fluid.least_squares) point.tau_bar = Real{};
  return point;
}

/// Moving a drag R u from the points of a cell of order 1 to its nodes (mass lumping) is the same
/// as adding the flux R ∇u times this. Without it the velocity overshoots next to any wall or edge
/// of a porous zone whose Brinkman layer is thinner than the cell.
template <typename Real, std::size_t D>
inline Tensor<Real, D> lumping_of(const Tensor<Real, D>& metric) {
  return (2.0 / 3) * InverseMap<Real, D>(metric).rows;
}

/// That flux, per unit mass.
template <typename Real, std::size_t D>
[[gnu::noinline]] Tensor<Real, D> lumping_flux(const Vector<Real, D> u,
                                               const Tensor<Real, D> grad_u,
                                               const Tensor<Plain<Real>, D> metric,
                                               const ZoneTerms& zone) {
  const Tensor<Plain<Real>, D> lumping = lumping_of(metric);
  const Real speed = simd::sqrt(dot(u, u));
  const auto dragged = tensor_of<D>([&](int i, int k) {
    return sum_of<D>(
        [&](int j) { return (zone.linear[i][j] + (zone.quadratic[i][j] * speed)) * grad_u[j][k]; });
  });
  return tensor_of<D>([&](int i, int l) {
    return sum_of<D>([&](int k) { return dragged[i][k] * lumping[k][l]; });
  });
}

/// `add_fluxes` and `source`, for any method and frame. Round an axis they have the ring's length,
/// and the viscous fluxes too.
template <typename Real, std::size_t D>
inline Vector<Real, D> add_terms_in(const PointFrame<Real, D>& frame,
                                    const FlowPoint<Real, D>& point,
                                    const FlowGradients<Real, D>& gradients,
                                    const FlowCoefficients& fluid, FlowFluxes<Real, D>& fluxes) {
  Vector<Real, D> term = fluid.least_squares
                             ? point.inertia + fluid.density * times(gradients.velocity, point.u)
                             : source(point, gradients.velocity, fluid);
  const auto add_plane_fluxes = [&](FlowFluxes<Real, D>& sum) {
    add_fluxes(point, gradients.velocity, fluid, sum);
    sum[D] = sum[D] - frame.mesh_velocity;
    if (fluid.zone != nullptr && fluid.zone->is_porous) [[unlikely]]
      sum = sum + extended(fluid.density * lumping_flux(point.u, gradients.velocity,
                                                        gradients.metric, *fluid.zone),
                           Vector<Real, D>{});
  };
  if (D == 3 || !fluid.axisymmetric) {
    add_plane_fluxes(fluxes);
    return term;
  }
  // With the strain e = u_r/r round the axis, div u gains e and ∇w gains w_r/r.
  const Real strain = (point.u[1] + frame.mesh_velocity[1]) / frame.radius;
  FlowFluxes<Real, D> own = viscous_fluxes(gradients, 1);
  add_plane_fluxes(own);
  for (std::size_t i = 0; i < D; ++i) own[i][i] += point.tau_c * strain;
  term[1] += ((point.tau_c * (trace(gradients.velocity) + strain)) - point.p +
              (2.0 * gradients.viscosity * strain)) /
             frame.radius;
  fluxes = fluxes + ring_length(frame.radius) * own;
  return ring_length(frame.radius) * term;
}

/// The velocity that a smooth pressure gradient of unit size drives, as the preconditioner's
/// incomplete factors see it: set by inertia in a short step, and by the cell in a long one.
template <typename Real, std::size_t D>
inline Real mobility(const Vector<Real, D>& u, const Tensor<Real, D>& metric, const Real& viscosity,
                     const FlowCoefficients& fluid, const Linearization& linearization) {
  constexpr double smooth_fraction = 0.05;  // of a cell's own rate; the fewest iterations in trials
  constexpr double viscous_share = 0.7;     // the factors do better where diffusion rules
  const Real steady = squared_steady_rate(u, metric, viscous_share * viscosity, fluid);
  const Real inertia =
      simd::min(linearization.shift + (linearization.damping * simd::sqrt(steady)),
                max_pspg_inertia *
                    (simd::sqrt(steady + (fluid.tau_rate * fluid.tau_rate)) + fluid.subscale_rate));
  const Real drag_rate = fluid.zone != nullptr ? zone_drag(u, *fluid.zone).rate : Real{};
  return 1 / fluid.density / (inertia + drag_rate + (smooth_fraction * simd::sqrt(steady)));
}

/// The traction on a face with unit normal n.
///
/// An outflow prescribes μ ∂u/∂n − p n, so the rest of the stress, μ ∇uᵀ n, is added back. Less
/// μ (div u) n, which is zero, it has tangential derivatives only and keeps the viscous form
/// coercive. `hoop` is 1/r round an axis, and otherwise zero.
template <typename Real, std::size_t D>
inline Vector<Real, D> traction(const FaceTerms& terms, const Vector<Real, D>& given,
                                const Vector<Real, D + 1>& state, const Tensor<Real, D>& grad_u,
                                const Vector<Real, D>& n, const Real& viscosity, const Real& hoop,
                                const FlowCoefficients& fluid,
                                const Vector<Real, D>& free_stream = {}) {
  const Vector<Real, D> u = head<D>(state);
  Vector<Real, D> t =
      terms.traction == Traction::pressure ? -state[D] * given : given - terms.pressure * n;
  if (terms.traction == Traction::outflow) {
    t = t + viscosity * (transposed_times(grad_u, n) - (trace(grad_u) + (hoop * u[1])) * n);
  }
  const Vector<Real, D> viscous = times(viscous_stress(grad_u, viscosity), n);
  if (terms.normal_stress) t = t + (dot(viscous, n) - state[D]) * n;
  if (terms.shear_stress) t = t + viscous - dot(viscous, n) * n;
  return t + (terms.backflow * fluid.density * simd::min(dot(u, n), Real{})) * (u - free_stream);
}

/// Vector k of `FaceTerms::given`, in the elements from `first` onwards.
template <typename Real, std::size_t D>
inline Vector<Real, D> load_given(const FaceTerms& terms, const FaceBlock& block, int first,
                                  int k) {
  return vector_of<D>([&](int i) {
    return simd::load<Real>(terms.given + flat((k * int{D}) + i, block.stride(), first));
  });
}

/// The given vector at point q, or zero.
template <typename Real, std::size_t D>
inline Vector<Real, D> given_vector(const FaceTerms& terms, const FaceBlock& block, int first,
                                    int q) {
  if (terms.given == nullptr) return {};
  return load_given<Real, D>(terms, block, first, terms.has_free_stream ? 2 * q : q);
}

/// The free stream at point q, or zero.
template <typename Real, std::size_t D>
inline Vector<Real, D> free_stream(const FaceTerms& terms, const FaceBlock& block, int first,
                                   int q) {
  return terms.has_free_stream ? load_given<Real, D>(terms, block, first, (2 * q) + 1)
                               : Vector<Real, D>{};
}

/// What multiplies the test functions on a face that has the traction t.
template <typename Real, std::size_t D>
inline Vector<Real, D + 1> face_source(const FaceTerms& terms, const Vector<Real, D>& u,
                                       const Vector<Real, D>& t, const Vector<Real, D>& n,
                                       const FlowCoefficients& fluid) {
  const Real outflow = terms.normal_velocity ? *terms.normal_velocity + Real{} : dot(u, n);
  const Real carried = (fluid.conservative ? fluid.density : 0) * outflow;
  return extended(carried * u - t, outflow);
}

/// Row j is the derivative of the traction with respect to unknown j, for a trial function with
/// this value and gradient. It leaves out the element's own viscous stress, and holds the
/// backflow's u·n.
template <typename Real, std::size_t D>
inline Vector<Vector<Real, D>, D + 1> traction_derivative(
    const FaceTerms& terms, const Vector<Real, D>& given, const Vector<Real, D>& u,
    const Vector<Real, D>& n, double value, const Vector<Real, D>& gradient, const Real& viscosity,
    const Real& hoop, const FlowCoefficients& fluid) {
  const Real inflow = terms.backflow * fluid.density * value * simd::min(dot(u, n), Real{});
  const Real of_outflow = terms.traction == Traction::outflow ? viscosity : Real{};
  const Tensor<Real, D> by_velocity = tensor_of<D>([&](int j, int i) {
    const Real plane = i == j ? inflow : of_outflow * (gradient[i] * n[j] - n[i] * gradient[j]);
    return j == 1 ? plane - (of_outflow * value * hoop * n[i]) : plane;
  });
  const double on_given = terms.traction == Traction::pressure ? value : 0;
  return extended(by_velocity, -on_given * given - (terms.normal_stress ? value : 0) * n);
}

/// The matrix block with these columns in its momentum rows, and no continuity row.
template <typename Real, std::size_t D, std::size_t Size>
inline auto momentum_block(const Vector<Vector<Real, D>, Size>& columns) {
  return rounded<MatrixValue>(vector_of<Size * Size>(
      [&](std::size_t entry) { return extended(columns[entry / Size], Real{})[entry % Size]; }));
}

}  // namespace rotini::kernel
