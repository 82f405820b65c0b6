#pragma once

#include <cstddef>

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
      : fluid_(input.coefficients),
        linearization_(input.linearization),
        lumps_drag_(fluid_.zone != nullptr && fluid_.zone->is_porous && !input.lumped) {}

  /// Starts the points that share map `m`.
  void set_map(int m, const Tensor<Real, dim>& inverse, const VertexModes& modes,
               const FlowGradients<Real, dim>& flow) {
    MapTerms<Low>& terms = maps_[m];
    if (fluid_.zone != nullptr)
      lumpings_[m] =
          lumps_drag_ ? rounded<MatrixValue>(lumping_of(flow.metric)) : Tensor<Low, dim>{};
    terms.gradients = basis_gradients<nshl>(rounded<MatrixValue>(inverse), modes);
    terms.grad_u = rounded<MatrixValue>(linearization_.newton * flow.velocity);
    terms.viscosity = rounded<MatrixValue>(flow.viscosity);
    for (int a = 0; a < nshl && is_newton(); ++a) {
      terms.pressure_push[a] = times(terms.grad_u, terms.gradients[a]);
      terms.continuity_pull[a] = transposed_times(terms.grad_u, terms.gradients[a]);
    }
    terms.viscous = terms.grad_div = terms.pressure = Low{};
  }

  void set_point(int q, const Real& weight, const VertexModes& modes,
                 const FlowPoint<Real, dim>& point, const Real& radius) {
    MapTerms<Low>& map = maps_[q / Rule::points_per_map];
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
    if (fluid_.zone != nullptr) drags_[q] = {zone_drag_derivative(u, *fluid_.zone), w};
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

  void scatter(const Batch& batch, const MatrixTarget& matrix) {
    if constexpr (pairs > 0) pair_points();
    for (int a = 0; a < nshl; ++a) {
      for (int b = 0; b < nshl; ++b) {
        Block<Low> block{};
        if constexpr (pairs > 0) {
          const Block<Wide> both = block_of<Wide>(paired_maps_, paired_tests_[a], paired_trials_[b],
                                                  paired_tests_[b], a, b);
          block = vector_of<size * size>(
              [&](int k) { return simd::half<0>(both[k]) + simd::half<1>(both[k]); });
        } else {
          block = block_of<Low>(maps_, tests_[a], trials_[b], tests_[b], a, b);
        }
        if (has_rings()) add_hoop_terms(a, b, block);
        if (fluid_.zone != nullptr) block = with_drag(a, b, block);
        batch.scatter(block, a, b, matrix);
      }
    }
  }

 private:
  /// Single precision fills half a register. So where each point has its own map, two points go
  /// side by side.
  static constexpr int pairs = Rule::maps / 2;
  using Wide = simd::Pack<MatrixValue, 2 * Lanes>;
  template <typename P>
  using Block = std::array<P, size * size>;  ///< by columns

  template <typename P>
  struct MapTerms {
    Vector<Vector<P, dim>, nshl> gradients;
    Tensor<P, dim> grad_u;
    P viscosity;
    P viscous;   ///< ∫ μ
    P grad_div;  ///< ∫ τ_C
    P pressure;  ///< ∫ τ_M
    // For Newton's terms.
    Vector<Vector<P, dim>, nshl> pressure_push;    ///< ∇u ∇N
    Vector<Vector<P, dim>, nshl> continuity_pull;  ///< ∇uᵀ ∇N
  };

  /// Each includes the quadrature weight.
  template <typename P>
  struct Test {
    P value;       ///< N
    P tau_value;   ///< τ_M N, if the Galerkin term has ū
    P streamline;  ///< τ_M u·∇N
    P fine_scale;  ///< τ̄ u′·∇N
  };

  template <typename P>
  struct Trial {
    P value;           ///< N
    P galerkin;        ///< ρ (σ N + ū·∇N)
    P residual;        ///< ρ (σ N + u·∇N), the main part of ∂L/∂u
    P along_subscale;  ///< u′·∇N
    P pspg;            ///< τ_M (σ N + u·∇N), with the weight
    P tau_value;       ///< τ_M N, with the weight
  };

  struct Drag {
    Tensor<Low, dim> derivative;  ///< `zone_drag_derivative`
    Low weight;
  };

  struct Ring {
    Low hoop;  ///< 1/r
    Low tau_c;
  };

  [[nodiscard]] bool is_newton() const { return linearization_.newton != 0; }

  /// Puts the first so many packs of two points side by side.
  template <template <typename> class Terms>
  static void join(const Terms<Low>& first, const Terms<Low>& second, Terms<Wide>& both,
                   std::size_t packs = sizeof(Terms<Low>) / sizeof(Low)) {
    const auto* const left = reinterpret_cast<const MatrixValue*>(&first);
    const auto* const right = reinterpret_cast<const MatrixValue*>(&second);
    for (std::size_t k = 0; k < packs; ++k) {
      simd::store(simd::concatenate(simd::load<Low>(left + (k * Lanes)),
                                    simd::load<Low>(right + (k * Lanes))),
                  reinterpret_cast<MatrixValue*>(&both) + (2 * k * Lanes));
    }
  }

  void pair_points() {
    const std::size_t bytes =
        is_newton() ? sizeof(MapTerms<Low>) : offsetof(MapTerms<Low>, pressure_push);
    for (int k = 0; k < pairs; ++k) {
      join(maps_[k], maps_[pairs + k], paired_maps_[k], bytes / sizeof(Low));
      for (int a = 0; a < nshl; ++a) {
        join(tests_[a][k], tests_[a][pairs + k], paired_tests_[a][k]);
        join(trials_[a][k], trials_[a][pairs + k], paired_trials_[a][k]);
      }
    }
  }

  [[nodiscard]] bool has_rings() const { return dim == 2 && fluid_.axisymmetric; }

  /// Those with the strain u_r/r round the axis, or with that of the test function.
  void add_hoop_terms(int a, int b, std::array<Low, size * size>& block) const {
    for (int q = 0; q < Rule::points; ++q) {
      const MapTerms<Low>& map = maps_[q / Rule::points_per_map];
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
      const int m = q / Rule::points_per_map;
      const auto& [drag, weight] = drags_[q];
      const LowVector& grad_a = maps_[m].gradients[a];
      const Low momentum =
          density * (((tests_[a][q].value + tests_[a][q].streamline) * trials_[b][q].value) +
                     (weight * dot(grad_a, times(lumpings_[m], maps_[m].gradients[b]))));
      const LowVector continuity = trials_[b][q].tau_value * transposed_times(drag, grad_a);
      for (int j = 0; j < dim; ++j) {
        for (int i = 0; i < dim; ++i) block[(j * size) + i] += momentum * drag[i][j];
        block[(j * size) + dim] += continuity[j];
      }
    }
    return block;
  }

  /// The block of test function a and trial function b. `of_b` are b's values as a test function.
  template <typename P>
  [[nodiscard]] Block<P> block_of(const auto& maps, const auto& tests, const auto& trials,
                                  const auto& of_b, int a, int b) const {
    using T = const Test<P>&;
    using U = const Trial<P>&;
    const auto density = static_cast<MatrixValue>(fluid_.density);
    const auto integral = [&](int m, const auto& term) {
      return sum_of<Rule::points_per_map>([&](int k) { return term(tests[m + k], trials[m + k]); });
    };
    // Each loop keeps its sums in registers.
    Tensor<P, dim> stiffness{};  // K, by columns
    P diagonal{};
    P pressure{};  // C
    for (int m = 0; m < count(maps); ++m) {
      const Vector<P, dim>& grad_a = maps[m].gradients[a];
      const Vector<P, dim>& grad_b = maps[m].gradients[b];
      const P laplacian = dot(grad_a, grad_b);
      diagonal += (maps[m].viscous * laplacian) + integral(m, [](T w, U v) {
                    return (w.value * v.galerkin) + (w.streamline * v.residual) +
                           (w.fine_scale * v.along_subscale);
                  });
      pressure +=
          maps[m].pressure * (laplacian * (1 / density));  // in an order that cannot underflow
      const Vector<P, dim> viscous_a = maps[m].viscous * grad_a;
      const Vector<P, dim> grad_div_a = maps[m].grad_div * grad_a;
      stiffness = tensor_of<dim>([&](int j, int i) {
        return stiffness[j][i] + (viscous_a[j] * grad_b[i]) + (grad_div_a[i] * grad_b[j]);
      });
    }
    Vector<P, dim> gradient{};    // G
    Vector<P, dim> divergence{};  // D
    for (int m = 0; m < count(maps); ++m) {
      const Vector<P, dim>& grad_a = maps[m].gradients[a];
      const Vector<P, dim>& grad_b = maps[m].gradients[b];
      const P trial_value = sum_of<Rule::points_per_map>([&](int k) { return of_b[m + k].value; });
      gradient = gradient + integral(m, [](T w, U) { return w.streamline; }) * grad_b -
                 trial_value * grad_a;
      divergence = divergence + integral(m, [](T w, U) { return w.value; }) * grad_b +
                   integral(m, [](T, U v) { return v.pspg; }) * grad_a;
    }
    for (int m = 0; m < count(maps) && is_newton(); ++m) {
      const P stretching = integral(m, [&](T w, U v) {
        return (density * (w.value + w.streamline) * v.value) - (w.tau_value * v.residual);
      });
      stiffness = tensor_of<dim>(
          [&](int j, int i) { return stiffness[j][i] + (stretching * maps[m].grad_u[i][j]); });
      gradient =
          gradient - integral(m, [](T w, U) { return w.tau_value; }) * maps[m].pressure_push[b];
      divergence =
          divergence + integral(m, [](T, U v) { return v.tau_value; }) * maps[m].continuity_pull[a];
    }
    return vector_of<size * size>([&](int k) {
      const int i = k % size;
      const int j = k / size;
      if (j == dim) return i == dim ? pressure : gradient[i % dim];
      return i == dim ? divergence[j % dim]
             : i == j ? stiffness[j % dim][i % dim] + diagonal
                      : stiffness[j % dim][i % dim];
    });
  }

  FlowCoefficients fluid_;
  Linearization linearization_;
  bool lumps_drag_;
  std::array<MapTerms<Low>, Rule::maps> maps_;
  std::array<Ring, Rule::points> rings_;
  std::array<Drag, Rule::points> drags_;
  std::array<Tensor<Low, dim>, Rule::maps> lumpings_;  ///< `lumping_of` each map, or zero
  std::array<std::array<Test<Low>, Rule::points>, nshl> tests_;
  std::array<std::array<Trial<Low>, Rule::points>, nshl> trials_;
  std::array<MapTerms<Wide>, pairs> paired_maps_;
  std::array<std::array<Test<Wide>, pairs>, nshl> paired_tests_;
  std::array<std::array<Trial<Wide>, pairs>, nshl> paired_trials_;
};

}  // namespace rotini::kernel
