#pragma once

#include "element_kernels/cell_rule.hpp"
#include "element_kernels/element_batch.hpp"
#include "element_kernels/flow_physics.hpp"

namespace rotini::kernel {

/// The tangent [K G; D C] of the volume terms, formed in the matrix's precision.
///
/// It differentiates u, ∇u and L wherever they stand, so the stabilization's time derivative and
/// pressure gradient are in it. It holds fixed the viscosity, the three τ, the reconstructed
/// stress, the velocity in SUPG's test function, and the two u′ in the τ̄ term. It leaves out −ρ τ_M
/// ∇u ∇u δu. D is the continuity equation before integration by parts, which is the same matrix and
/// needs no boundary term.
template <Shape S, int Lanes>
class FlowTangent {
  using Batch = ElementBatch<S, Lanes>;
  using Real = typename Batch::Real;
  using Rule = CellRule<S, Real>;
  using Low = simd::Pack<MatrixValue, Lanes>;
  static constexpr int dim = Rule::dim;
  static constexpr int nshl = Batch::nshl;
  static constexpr int size = dim + 1;
  using LowVector = Vector<Low, dim>;

 public:
  // Every member is written before it is read, and clearing them would double the stores.
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init)
  explicit FlowTangent(const FlowInput& input)
      : fluid_(input.coefficients), linearization_(input.linearization) {}

  /// Starts the points that share map `m`.
  void set_map(int m, const Tensor<Real, dim>& inverse, const VertexModes& modes,
               const FlowGradients<Real, dim>& flow) {
    MapTerms& terms = maps_[m];
    terms.gradients = basis_gradients<nshl>(rounded<MatrixValue>(inverse), modes);
    terms.grad_u = rounded<MatrixValue>(linearization_.newton * flow.velocity);
    terms.viscosity = rounded<MatrixValue>(flow.viscosity);
    for (int a = 0; a < nshl; ++a) {
      terms.pressure_push[a] = times(terms.grad_u, terms.gradients[a]);
      terms.continuity_pull[a] = transposed_times(terms.grad_u, terms.gradients[a]);
    }
    terms.viscous = terms.grad_div = terms.pressure = Low{};
  }

  void set_point(int q, const Real& weight, const VertexModes& modes,
                 const FlowPoint<Real, dim>& point, const Real& radius) {
    MapTerms& map = maps_[q / Rule::points_per_map];
    const auto density = static_cast<MatrixValue>(fluid_.density);
    const Low w = rounded<MatrixValue>(weight);
    const Low tau = rounded<MatrixValue>(point.tau_m);
    const Low w_tau = w * tau;
    map.viscous += map.viscosity * w;
    map.grad_div += w * rounded<MatrixValue>(point.tau_c);
    map.pressure += w_tau;

    const auto shift = static_cast<MatrixValue>(linearization_.shift);
    const Low pspg_inertia = w * simd::min(shift * tau, simd::broadcast<Low>(max_pspg_inertia));
    const LowVector u = rounded<MatrixValue>(point.u);
    const LowVector u_bar = fluid_.least_squares ? u : rounded<MatrixValue>(point.u_bar);
    const Low galerkin_tau = fluid_.least_squares ? Low{} : w_tau;
    if (has_rings())
      rings_[q] = {rounded<MatrixValue>(1.0 / radius), rounded<MatrixValue>(point.tau_c)};
    if (fluid_.zone != nullptr) drags_[q] = zone_drag_derivative(u, *fluid_.zone);
    const LowVector subscale = rounded<MatrixValue>(point.subscale);
    const LowVector fine_scale = rounded<MatrixValue>(point.tau_bar * point.subscale);
    for (int a = 0; a < nshl; ++a) {
      const auto value = static_cast<MatrixValue>(modes.value[a]);
      const LowVector& gradient = map.gradients[a];
      const Low along = dot(u, gradient);
      const Low material = (shift * value) + along;
      tests_[a][q] = {.value = w * value,
                      .tau_value = galerkin_tau * value,
                      .streamline = w_tau * along,
                      .fine_scale = w * dot(fine_scale, gradient)};
      trials_[a][q] = {.value = simd::broadcast<Low>(value),
                       .galerkin = density * (shift * value + dot(u_bar, gradient)),
                       .residual = density * material,
                       .along_subscale = dot(subscale, gradient),
                       .pspg = (pspg_inertia * value) + (w_tau * along),
                       .tau_value = w_tau * value};
    }
  }

  void scatter(const Batch& batch, const MatrixTarget& matrix) const {
    for (int a = 0; a < nshl; ++a) {
      for (int b = 0; b < nshl; ++b) {
        std::array<Low, size * size> block{};
        for (int m = 0; m < Rule::maps; ++m) add_block(m, a, b, block);
        if (has_rings()) add_hoop_terms(a, b, block);
        if (fluid_.zone != nullptr) block = with_drag(a, b, block);
        batch.scatter(block, a, b, matrix);
      }
    }
  }

 private:
  struct MapTerms {
    Vector<LowVector, nshl> gradients;
    Tensor<Low, dim> grad_u;
    Vector<LowVector, nshl> pressure_push;    ///< ∇u ∇N
    Vector<LowVector, nshl> continuity_pull;  ///< ∇uᵀ ∇N
    Low viscosity;
    Low viscous;   ///< ∫ μ
    Low grad_div;  ///< ∫ τ_C
    Low pressure;  ///< ∫ τ_M
  };

  /// Each includes the quadrature weight.
  struct Test {
    Low value;       ///< N
    Low tau_value;   ///< τ_M N, if the Galerkin term has ū
    Low streamline;  ///< τ_M u·∇N
    Low fine_scale;  ///< τ̄ u′·∇N
  };

  struct Trial {
    Low value;           ///< N
    Low galerkin;        ///< ρ (σ N + ū·∇N)
    Low residual;        ///< ρ (σ N + u·∇N), the main part of ∂L/∂u
    Low along_subscale;  ///< u′·∇N
    Low pspg;            ///< τ_M (σ N + u·∇N), with the weight
    Low tau_value;       ///< τ_M N, with the weight
  };

  struct Ring {
    Low hoop;  ///< 1/r
    Low tau_c;
  };

  [[nodiscard]] bool has_rings() const { return dim == 2 && fluid_.axisymmetric; }

  /// Those with the strain u_r/r round the axis, or with that of the test function.
  void add_hoop_terms(int a, int b, std::array<Low, size * size>& block) const {
    for (int q = 0; q < Rule::points; ++q) {
      const MapTerms& map = maps_[q / Rule::points_per_map];
      const auto& [hoop, tau_c] = rings_[q];
      const Low test = hoop * tests_[a][q].value;  // both with the weight
      const Low trial = hoop * tests_[b][q].value;
      const Low both = test * trials_[b][q].value;
      for (int i = 0; i < dim; ++i) {
        block[size + i] += tau_c * map.gradients[a][i] * trial;
        block[(i * size) + 1] += tau_c * test * map.gradients[b][i];
      }
      block[size + 1] += (tau_c + (2 * map.viscosity)) * hoop * both;
      block[(dim * size) + 1] -= both;
      block[size + dim] += both;
    }
  }

  /// Adds a zone's drag, in the Galerkin term and in L. Only a porous zone has a part that depends
  /// on u, and its frame is at rest.
  [[nodiscard, gnu::noinline]] std::array<Low, size * size> with_drag(
      int a, int b, std::array<Low, size * size> block) const {
    const auto density = static_cast<MatrixValue>(fluid_.density);
    for (int q = 0; q < Rule::points; ++q) {
      const Low momentum =
          density * (tests_[a][q].value + tests_[a][q].streamline) * trials_[b][q].value;
      const LowVector continuity =
          trials_[b][q].tau_value *
          transposed_times(drags_[q], maps_[q / Rule::points_per_map].gradients[a]);
      for (int j = 0; j < dim; ++j) {
        for (int i = 0; i < dim; ++i) block[(j * size) + i] += momentum * drags_[q][i][j];
        block[(j * size) + dim] += continuity[j];
      }
    }
    return block;
  }

  void add_block(int m, int a, int b, std::array<Low, size * size>& block) const {
    const MapTerms& map = maps_[m];
    const auto integral = [&](const auto& term) {
      return sum_of<Rule::points_per_map>([&](int k) {
        const int q = (m * Rule::points_per_map) + k;
        return term(tests_[a][q], trials_[b][q]);
      });
    };
    using T = const Test&;
    using U = const Trial&;
    const auto density = static_cast<MatrixValue>(fluid_.density);
    const LowVector& grad_a = map.gradients[a];
    const LowVector& grad_b = map.gradients[b];
    const Low laplacian = dot(grad_a, grad_b);

    const Low diagonal = (map.viscous * laplacian) + integral([](T w, U v) {
                           return (w.value * v.galerkin) + (w.streamline * v.residual) +
                                  (w.fine_scale * v.along_subscale);
                         });
    const Low stretching = integral([&](T w, U v) {
      return (density * (w.value + w.streamline) * v.value) - (w.tau_value * v.residual);
    });
    const Low test_value = integral([](T w, U) { return w.value; });
    const Low test_tau = integral([](T w, U) { return w.tau_value; });
    const Low streamline = integral([](T w, U) { return w.streamline; });
    const Low pspg = integral([](T, U v) { return v.pspg; });
    const Low trial_tau = integral([](T, U v) { return v.tau_value; });
    const Low trial_value = sum_of<Rule::points_per_map>(
        [&](int k) { return tests_[b][(m * Rule::points_per_map) + k].value; });

    const LowVector viscous_a = map.viscous * grad_a;
    const LowVector grad_div_a = map.grad_div * grad_a;
#pragma GCC unroll 3
    for (int j = 0; j < dim; ++j) {
#pragma GCC unroll 3
      for (int i = 0; i < dim; ++i) {  // K
        Low& entry = block[(j * size) + i];
        entry += viscous_a[j] * grad_b[i];
        entry += grad_div_a[i] * grad_b[j];
        entry += stretching * map.grad_u[i][j];
      }
      block[(j * size) + j] += diagonal;
      Low& gradient = block[(dim * size) + j];  // G
      gradient += streamline * grad_b[j];
      gradient -= trial_value * grad_a[j];
      gradient -= test_tau * map.pressure_push[b][j];
      Low& divergence = block[(j * size) + dim];  // D
      divergence += test_value * grad_b[j];
      divergence += pspg * grad_a[j];
      divergence += trial_tau * map.continuity_pull[a][j];
    }
    block[(size * size) - 1] +=
        map.pressure * (laplacian * (1 / density));  // C, in an order that cannot underflow
  }

  FlowCoefficients fluid_;
  Linearization linearization_;
  std::array<MapTerms, Rule::maps> maps_;
  std::array<Ring, Rule::points> rings_;
  std::array<Tensor<Low, dim>, Rule::points> drags_;  ///< `zone_drag_derivative`
  std::array<std::array<Test, Rule::points>, nshl> tests_;
  std::array<std::array<Trial, Rule::points>, nshl> trials_;
};

}  // namespace rotini::kernel
