#pragma once

#include "element_kernels/cell_rule.hpp"
#include "element_kernels/element_batch.hpp"
#include "element_kernels/flow_faces.hpp"
#include "element_kernels/flow_kernels.hpp"
#include "element_kernels/flow_physics.hpp"
#include "element_kernels/flow_tangent.hpp"

namespace rotini {
namespace kernel {

/// The volume loops behind `FlowKernels`. Each is flattened, so that the small helpers vanish into
/// it.
template <Shape S, int Lanes>
struct FlowLoops {
  using Batch = ElementBatch<S, Lanes>;
  using Real = typename Batch::Real;
  using Rule = CellRule<S, Real>;
  using Map = typename Rule::Map;
  template <std::size_t Width>
  using Nodal = typename Batch::template Nodal<Width>;
  static constexpr std::size_t dim = Rule::dim;
  static constexpr int nshl = Rule::nshl;
  static constexpr std::size_t state_width = dim + 1;
  static constexpr int points_per_map = Rule::points_per_map;
  static constexpr FlowRow row{dim};

  /// Adds ∫ N_a f dΩ to a nodal table, for an f = `field(map)` that is constant where the map is.
  template <std::size_t Width, typename Field>
  static void add_moments(const Batch& batch, const Rule& rule, const double* coordinates,
                          double* moments, const Field& field) {
    const auto x = rule.template sampled<dim, 0>(batch, coordinates);
    Nodal<Width> sums{};
    for (int m = 0; m < Rule::maps; ++m) {
      const Map map = rule.map(x, m);
      const Vector<Real, Width> term = map.weight * field(map);
      for (int k = 0; k < points_per_map; ++k) rule.add_value(term, m + k, sums);
    }
    rule.sample(sums);
    batch.scatter(sums, moments);
  }

  [[gnu::flatten]] static void volumes(const ElementBlock& block, const double* coordinates,
                                       double* result) {
    const Rule rule;
    for (int first = 0; first < block.npro; first += Lanes) {
      add_moments<1>(Batch(block, first), rule, coordinates, result,
                     [](const Map&) { return Vector<Real, 1>{simd::broadcast<Real>(1)}; });
    }
  }

  [[gnu::flatten]] static void vortex_moments(const ElementBlock& block, const FlowInput& input,
                                              double* moments) {
    const Rule rule;
    for (int first = 0; first < block.npro; first += Lanes) {
      const Batch batch(block, first);
      const auto state = rule.template sampled<state_width>(batch, input.fields.state);
      add_moments<vortex_width>(
          batch, rule, input.fields.coordinates, moments,
          [&](const Map& map) { return vortex_measures(rule.template gradient<dim>(state, map)); });
    }
  }

  [[gnu::flatten]] static void gradient_weights(const ElementBlock& block,
                                                const double* coordinates,
                                                const EntryTarget<double>& weights) {
    const Rule rule;
    for (int first = 0; first < block.npro; first += Lanes) {
      const Batch batch(block, first);
      const auto x = rule.template sampled<dim, 0>(batch, coordinates);
      const auto weighted_gradients = vector_of<Rule::maps>([&](int m) {
        const Map map = rule.map(x, m);
        return basis_gradients<nshl>(map.weight * map.inverse, rule.modes(m));
      });
      for (int b = 0; b < nshl; ++b) {
        Nodal<dim> sums{};
#pragma GCC unroll 8
        for (int q = 0; q < Rule::points; ++q) {
          rule.add_value(weighted_gradients[q / points_per_map][b], q, sums);
        }
        rule.sample(sums);
        for (int a = 0; a < nshl; ++a) {
          if (a != b) batch.scatter(sums[a], a, b, weights);
        }
      }
    }
  }

  template <bool IsPlain>
  static FlowGradients<Real, dim> flow_gradients(const Rule& rule, const Nodal<row.width>& fields,
                                                 const Map& map, const FlowCoefficients& fluid) {
    const auto grad_state = rule.template gradient<state_width>(fields, map);
    const auto grad_stress = rule.template gradient<symmetric_size(dim), row.stress>(fields, map);
    const auto div_stress = vector_of<dim>([&](int i) {
      return sum_of<dim>([&](int j) { return grad_stress[symmetric_index(i, j)][j]; });
    });
    const Tensor<Real, dim> metric = Rule::metric(map, fluid.first_vertex_prism_metric);
    return {head<dim>(grad_state), grad_state[dim] - div_stress, metric,
            IsPlain ? simd::broadcast<Real>(fluid.viscosity)
                    : viscosity_at(head<dim>(grad_state), metric, fluid)};
  }

  /// A plain loop has a constant viscosity, and writes no drift. Those branches would cost it 5%.
  template <bool WithTangent, bool IsPlain>
  [[gnu::flatten]] static void volume_loop(const ElementBlock& block, const FlowInput& input,
                                           double* residual, const MatrixTarget& matrix) {
    const Rule rule(input.lumped ? lumped_table(S) : cell_table(S));
    const FlowCoefficients fluid = input.coefficients;
    FlowTangent<S, Lanes> tangent(input);  // NOLINT(misc-const-correctness)
    for (int first = 0; first < block.npro; first += Lanes) {
      const Batch batch(block, first);
      const auto fields = rule.template sampled<row.width, row.position>(batch, input.fields.rows);
      Nodal<state_width> sums{};
      for (int m = 0; m < Rule::maps; ++m) {
        const Map map = rule.template map<row.position>(fields, m);
        const FlowGradients<Real, dim> gradients =
            flow_gradients<IsPlain>(rule, fields, map, fluid);
        if constexpr (WithTangent) tangent.set_map(m, map.inverse, rule.modes(m), gradients);

        // All points first, so that their roots and divisions overlap.
        const auto points = vector_of<points_per_map>([&](int k) {
          return stabilize(rule.template value<state_width>(fields, m + k),
                           rule.template value<dim, row.inertia>(fields, m + k), gradients, fluid);
        });
        FlowFluxes<Real, dim> fluxes = viscous_fluxes(gradients, points_per_map);
#pragma GCC unroll 4
        for (int k = 0; k < points_per_map; ++k) {
          const int q = m + k;
          if constexpr (WithTangent) {
            tangent.set_point(q, map.weight, rule.modes(q), points[k]);
            if (q < nshl) batch.template prefetch<state_width>(q, matrix);
          }
          rule.add_value(map.weight * source(points[k], gradients.velocity, fluid), q, sums);
          add_fluxes(points[k], gradients.velocity, fluid, fluxes);
          if constexpr (!IsPlain) store_drift(points[k], block, first, q, input.drift);
        }
        rule.add_flux(map.weight * fluxes, map, sums);
      }
      rule.sample(sums);
      batch.scatter(sums, residual);
      if constexpr (WithTangent) tangent.scatter(batch, matrix);
    }
  }

  static void volume_terms(const ElementBlock& block, const FlowInput& input, double* residual,
                           const MatrixTarget& matrix) {
    if (matrix.values != nullptr) return volume_loop<true, false>(block, input, residual, matrix);
    const bool is_plain = !input.coefficients.model.varies() && input.drift == nullptr;
    (is_plain ? volume_loop<false, true> : volume_loop<false, false>)(block, input, residual,
                                                                      matrix);
  }

  [[gnu::flatten]] static void pressure_laplacian(const ElementBlock& block, const FlowInput& input,
                                                  const MatrixTarget& matrix, double* moments) {
    const Rule rule;
    const FlowCoefficients fluid = input.coefficients;
    const Linearization linearization = input.linearization;
    for (int first = 0; first < block.npro; first += Lanes) {
      const Batch batch(block, first);
      const auto x = rule.template sampled<dim, 0>(batch, input.fields.coordinates);
      const auto state = rule.template sampled<state_width>(batch, input.fields.state);
      Tensor<Real, nshl> local{};  // its lower triangle
      Nodal<1> sums{};
      for (int m = 0; m < Rule::maps; ++m) {
        const Map map = rule.map(x, m);
        const Tensor<Real, dim> metric = Rule::metric(map);
        const Real viscosity = viscosity_at(rule.template gradient<dim>(state, map), metric, fluid);
        const Real weight = sum_of<points_per_map>([&](int k) {
          const Real term = map.weight * mobility(rule.template value<dim>(state, m + k), metric,
                                                  viscosity, fluid, linearization);
          rule.add_value(Vector<Real, 1>{term}, m + k, sums);
          return term;
        });
        const auto gradients = basis_gradients<nshl>(map.inverse, rule.modes(m));
        for (int a = 0; a < nshl; ++a) {
          for (int b = 0; b <= a; ++b) local[a][b] += weight * dot(gradients[a], gradients[b]);
        }
      }
      rule.sample(sums);
      batch.scatter(sums, moments);
      for (int a = 0; a < nshl; ++a) {
        for (int b = 0; b < nshl; ++b) {
          const Real& value = local[std::max(a, b)][std::min(a, b)];
          batch.scatter(std::array{rounded<MatrixValue>(value)}, a, b, matrix);
        }
      }
    }
  }

  [[gnu::flatten]] static void measure(const ElementBlock& block, const FlowInput& input,
                                       FlowMeasures& measures) {
    const Rule rule;
    Real fastest{};
    for (int first = 0; first < block.npro; first += Lanes) {
      const Batch batch(block, first);
      const auto x = rule.template sampled<dim, 0>(batch, input.fields.coordinates);
      const auto state = rule.template sampled<state_width>(batch, input.fields.state);
      Real energy{};
      for (int m = 0; m < Rule::maps; ++m) {
        const Map map = rule.map(x, m);
        const Tensor<Real, dim> metric = Rule::metric(map);
        energy += map.weight * sum_of<points_per_map>([&](int k) {
                    const Vector<Real, dim> u = rule.template value<dim>(state, m + k);
                    fastest = simd::max(fastest, squared_length(u, metric));
                    return dot(u, u);
                  });
      }
      measures.kinetic_energy += input.coefficients.density / 2 * simd::sum(energy, batch.active());
    }
    measures.crossing_rate =
        std::max(measures.crossing_rate, std::sqrt(simd::largest(fastest)) / 2);
  }
};

}  // namespace kernel

template <Shape S, int Lanes>
FlowKernels make_flow_kernels() {
  using Loops = kernel::FlowLoops<S, Lanes>;
  return {.volumes = Loops::volumes,
          .gradient_weights = Loops::gradient_weights,
          .vortex_moments = Loops::vortex_moments,
          .volume_terms = Loops::volume_terms,
          .face_terms = kernel::FlowFaces<S, Lanes>::terms,
          .pressure_laplacian = Loops::pressure_laplacian,
          .measure = Loops::measure};
}

}  // namespace rotini
