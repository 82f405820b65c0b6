#include "element_kernels/scalar_kernels.hpp"

#include "element_kernels/element_batch.hpp"
#include "element_kernels/scalar_physics.hpp"

namespace rotini {
namespace kernel {
namespace {

template <Shape S, typename Real>
struct ScalarLoops {
  static constexpr int lanes = simd::lanes<Real>;
  using Batch = ElementBatch<S, lanes, Real>;
  using Rule = CellRule<S, Real>;
  using Map = typename Rule::Map;
  template <std::size_t Width>
  using Nodal = typename Batch::template Nodal<Width>;
  static constexpr std::size_t dim = Rule::dim;
  static constexpr int nshl = Rule::nshl;
  static constexpr ScalarRow row{dim};

  /// Round an axis, the radius at each point of a batch.
  struct Radii {
    Radii(const Batch& batch, const Rule& rule, const ScalarInput& input)
        : is_round(dim == 2 && input.axisymmetric) {
      if (!is_round) return;
      const auto fields = rule.template sampled<row.width>(batch, input.rows);
      at = vector_of<Rule::points>(
          [&](int q) { return rule.template value<1, row.position + 1>(fields, q)[0]; });
    }
    /// The true volume that a weight at point q stands for.
    [[nodiscard]] Real volume(const Real& weight, int q) const {
      return dim == 2 && is_round ? (2 * std::numbers::pi) * at[q] * weight : weight;
    }

    bool is_round;
    Vector<Real, Rule::points> at{};
  };

  [[gnu::noinline, gnu::flatten]] static void add_tangent(const ScalarPoint<Real, dim> at,
                                                          const Vector<Real, dim> drift,
                                                          const Rule& rule, const Map map,
                                                          const Real weight, int q, double shift,
                                                          Tensor<Real, nshl>& tangent) {
    const auto gradients = basis_gradients<nshl>(map.inverse, rule.modes(map.index));
    const VertexModes& modes = rule.modes(q);
    for (int b = 0; b < nshl; ++b) {
      const auto value = simd::broadcast<Real>(modes.value[b]);
      const auto [source, flux] =
          scalar_integrand(at, {value, shift * value, gradients[b], Real{}});
      const Real carried = dot(drift, gradients[b]) * (1.0 / nshl);
      for (int a = 0; a < nshl; ++a)
        tangent[a][b] += weight * ((modes.value[a] * source) + carried + dot(gradients[a], flux));
    }
  }

  [[gnu::flatten]] static void flux_moments(const ElementBlock& block, const ScalarInput& input,
                                            double* moments) {
    const Rule rule;
    for (int first = 0; first < block.npro; first += lanes) {
      const Batch batch(block, first);
      const auto fields = rule.template sampled<row.width, row.position>(batch, input.rows);
      const Radii radii(batch, rule, input);
      auto sums = Rule::template zeros<dim>();
      for (int m = 0; m < Rule::maps; ++m) {
        const Map map = rule.template map<row.position>(fields, m);
        const Vector<Real, dim> gradient = rule.template gradient<1>(fields, map)[0];
#pragma GCC unroll 4
        for (int k = 0; k < Rule::points_per_map; ++k) {
          const int q = m + k;
          const Real diffusivity = PointPlace{block.stride(), first, q}.of<Real>(input.diffusivity);
          rule.add_value((radii.volume(map.weight, q) * diffusivity) * gradient, q, sums);
        }
      }
      rule.sample(sums);
      batch.scatter(sums, moments);
    }
  }

  /// A plain loop has no tangent, no capturing and no eddies, whose branches would cost it a third.
  template <bool IsPlain>
  [[gnu::flatten]] static double volume_loop(const ElementBlock& block, const ScalarInput& input,
                                             double* residual, const MatrixTarget& matrix) {
    const bool has_tangent = !IsPlain && matrix.values != nullptr;
    const Tabulation& table = input.lumped ? lumped_table(S) : cell_table(S);
    const Rule rule(table);
    const ScalarData data = input;  // NOLINT(cppcoreguidelines-slicing)
    Real fastest{};
    Tensor<Real, nshl> tangent{};
    for (int first = 0; first < block.npro; first += lanes) {
      const Batch batch(block, first);
      const auto fields = rule.template sampled<row.width, row.position>(batch, input.rows);
      const Radii radii(batch, rule, input);
      Nodal<1> sums{};
      // The nodes share the drift's term evenly. Point by point, it would mix a stratified fluid at
      // rest, whose weight a linear pressure cannot bear.
      Real carried{};
      for (int m = 0; m < Rule::maps; ++m) {
        Map map = rule.template map<row.position>(fields, m);
        map.weight *= data.capacity;
        const Tensor<Real, dim> metric =
            Rule::metric(map, data.coefficients.first_vertex_prism_metric);
        const Vector<Real, dim> gradient = rule.template gradient<1>(fields, map)[0];
        const Real diffusion = trace(rule.template gradient<dim, row.flux>(fields, map));
        const Real eddies =
            !IsPlain && data.coefficients.wale > 0
                ? eddy_diffusivity(rule.template gradient<dim, row.velocity>(fields, map), metric,
                                   data.coefficients)
                : Real{};
        const auto drift = drift_at<Real, dim>(data, {block.stride(), first, m});
        Vector<Vector<Real, dim>, 1> flux{};
#pragma GCC unroll 4
        for (int k = 0; k < Rule::points_per_map; ++k) {
          const int q = m + k;
          const PointPlace place{block.stride(), first, q};
          const auto values = rule.template value<3>(fields, q);
          const Real weight = radii.volume(map.weight, q);
          const Real of_ring =
              dim == 2 && radii.is_round
                  ? rule.template value<1, row.flux + 1>(fields, q)[0] / radii.at[q]
                  : Real{};
          const ScalarSample<Real, dim> s{values[0], values[1] - place.of<Real>(data.source),
                                          gradient,  diffusion + of_ring,
                                          values[1], values[2]};
          const auto at = stabilize_scalar<!IsPlain>(
              rule.template value<dim, row.velocity>(fields, q),
              place.of<Real>(data.diffusivity) + eddies, s, metric, data, place);

          carried += weight * dot(drift, gradient);
          const auto terms = scalar_integrand(at, s);
          rule.add_value(Vector<Real, 1>{weight * terms.source}, q, sums);
          flux[0] = flux[0] + weight * terms.flux;
          fastest = simd::max(fastest, squared_length(at.u, metric));
          if (has_tangent) add_tangent(at, drift, rule, map, weight, q, data.shift, tangent);
        }
        rule.add_flux(flux, map, sums);
      }
      rule.sample(sums);
      for (auto& sum : sums) sum[0] += carried * (1.0 / nshl);
      batch.scatter(sums, residual);
      for (int k = 0; has_tangent && k < nshl * nshl; ++k) {
        batch.scatter(
            std::array{rounded<MatrixValue>(std::exchange(tangent[k / nshl][k % nshl], Real{}))},
            k / nshl, k % nshl, matrix);
      }
    }
    return simd::largest(fastest);
  }

  static double volume_terms(const ElementBlock& block, const ScalarInput& input, double* residual,
                             const MatrixTarget& matrix) {
    const bool is_plain = matrix.values == nullptr && input.coefficients.capturing == 0 &&
                          input.coefficients.wale == 0;
    return (is_plain ? volume_loop<true> : volume_loop<false>)(block, input, residual, matrix);
  }
};

template <typename Real, std::size_t... I>
constexpr auto kernels_of_shapes(std::index_sequence<I...> /*shapes*/) {
  return std::array{ScalarKernels{ScalarLoops<all_shapes[I], Real>::flux_moments,
                                  ScalarLoops<all_shapes[I], Real>::volume_terms}...};
}

}  // namespace
}  // namespace kernel

const ScalarKernels& scalar_kernels(Shape shape, Precision precision) {
  constexpr std::make_index_sequence<all_shapes.size()> shapes;
  static constexpr auto full = kernel::kernels_of_shapes<simd::Full<double>>(shapes);
  static constexpr auto single = kernel::kernels_of_shapes<simd::FullSingle>(shapes);
  return (precision == Precision::full ? full : single)[static_cast<int>(shape)];
}

}  // namespace rotini
