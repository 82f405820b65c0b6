#pragma once

#include "element_kernels/element_batch.hpp"
#include "element_kernels/flow_kernels.hpp"
#include "element_kernels/flow_physics.hpp"
#include "element_kernels/flow_tangent.hpp"
#include "phasta_core/space/symmetric.hpp"

namespace rotini {
namespace kernel {

/// The loops behind `FlowKernels`. Each is flattened, so that the small helpers vanish into it.
template <Shape S, int Lanes>
struct FlowLoops {
  using Batch = ElementBatch<S, Lanes>;
  using Real = typename Batch::Real;
  using Map = typename Batch::Map;
  template <std::size_t Width>
  using Nodal = typename Batch::template Nodal<Width>;
  static constexpr std::size_t dim = Batch::dim;
  static constexpr int nshl = Batch::nshl;
  static constexpr std::size_t state_width = dim + 1;
  static constexpr std::size_t stress_width = symmetric_size(dim);
  static constexpr int points_per_map = Batch::points_per_map;

  /// ∫ N_a dΩ over the points of map `m`.
  static Vector<Real, nshl> basis_integrals(const Tabulation& table, int m, const Map& map) {
    return vector_of<nshl>([&](int a) {
      return map.determinant * sum_of<points_per_map>([&](int k) {
               const int q = (m * points_per_map) + k;
               return table.weights[q] * table.modes[q].value[a];
             });
    });
  }

  /// Adds ∫ N_a f dΩ to a nodal table, for an f = `field(map)` that is constant where the map is.
  template <std::size_t Width, typename Field>
  static void add_moments(const Batch& batch, const Tabulation& table, double* moments,
                          const Field& field) {
    Nodal<Width> local{};
    for (int m = 0; m < Batch::maps; ++m) {
      const Map map = batch.map(table.modes[m]);
      const Vector<Real, nshl> integrals = basis_integrals(table, m, map);
      const Vector<Real, Width> value = field(map);
      local = vector_of<nshl>([&](int a) { return local[a] + integrals[a] * value; });
    }
    batch.scatter(local, moments);
  }

  [[gnu::flatten]] static void volumes(const ElementBlock& block, const double* coordinates,
                                       double* result) {
    const Tabulation& table = cell_table(S);
    for (int first = 0; first < block.npro; first += Lanes) {
      add_moments<1>(Batch(block, first, coordinates), table, result,
                     [](const Map&) { return Vector<Real, 1>{simd::broadcast<Real>(1)}; });
    }
  }

  /// The moments of `field(∇u)`.
  template <std::size_t Width, typename Field>
  [[gnu::flatten]] static void gradient_moments(const ElementBlock& block, const FlowInput& input,
                                                double* moments, const Field& field) {
    const Tabulation& table = cell_table(S);
    for (int first = 0; first < block.npro; first += Lanes) {
      const Batch batch(block, first, input.fields.coordinates);
      const auto state = batch.template gather<state_width>(input.fields.state);
      add_moments<Width>(batch, table, moments, [&](const Map& map) {
        return field(head<dim>(Batch::gradient(state, map)));
      });
    }
  }

  static void stress_moments(const ElementBlock& block, const FlowInput& input, double* moments) {
    gradient_moments<stress_width>(
        block, input, moments, [fluid = input.coefficients](const auto& grad_u) {
          const auto stress = viscous_stress(grad_u, fluid);
          return vector_of<stress_width>(
              [&](int c) { return stress[symmetric_row(c)][symmetric_column(c)]; });
        });
  }

  static void vortex_moments(const ElementBlock& block, const FlowInput& input, double* moments) {
    gradient_moments<vortex_width>(block, input, moments,
                                   [](const auto& grad_u) { return vortex_measures(grad_u); });
  }

  static FlowGradients<Real, dim> flow_gradients(const Nodal<state_width>& state,
                                                 const Nodal<stress_width>& stress, const Map& map,
                                                 const FlowCoefficients& fluid) {
    const auto grad_state = Batch::gradient(state, map);
    const auto grad_stress = Batch::gradient(stress, map);
    const auto div_stress = vector_of<dim>([&](int i) {
      return sum_of<dim>([&](int j) { return grad_stress[symmetric_index(i, j)][j]; });
    });
    return {head<dim>(grad_state), grad_state[dim] - div_stress,
            Batch::metric(map, fluid.first_vertex_prism_metric)};
  }

  template <bool WithTangent>
  [[gnu::flatten]] static void volume_loop(const ElementBlock& block, const FlowInput& input,
                                           double* residual, const MatrixTarget& matrix) {
    const Tabulation& table = cell_table(S);
    const FlowCoefficients fluid = input.coefficients;
    FlowTangent<S, Lanes> tangent(input);  // NOLINT(misc-const-correctness)
    for (int first = 0; first < block.npro; first += Lanes) {
      const Batch batch(block, first, input.fields.coordinates);
      const auto state = batch.template gather<state_width>(input.fields.state);
      const auto inertia = batch.template gather<dim>(input.fields.inertia);
      const auto stress = batch.template gather<stress_width>(input.fields.stress);

      Nodal<dim> momentum{};
      Vector<Real, nshl> continuity{};
      for (int m = 0; m < Batch::maps; ++m) {
        const Map map = batch.map(table.modes[m]);
        const FlowGradients<Real, dim> gradients = flow_gradients(state, stress, map, fluid);
        if constexpr (WithTangent) tangent.set_map(m, map, gradients.velocity);

        Tensor<Real, dim> flux{};
        Vector<Real, dim> transport{};
        for (int q = m * points_per_map; q < (m + 1) * points_per_map; ++q) {
          const VertexModes& modes = table.modes[q];
          const Real weight = table.weights[q] * map.determinant;
          const FlowPoint<Real, dim> point =
              stabilize(Batch::value(state, modes), Batch::value(inertia, modes), gradients, fluid);
          if constexpr (WithTangent) {
            tangent.set_point(q, weight, modes, point);
            if (q < nshl) batch.template prefetch<state_width>(q, matrix);
          }

          const FlowIntegrand<Real, dim> terms = integrand(point, gradients.velocity, fluid);
          const Vector<Real, dim> source = weight * terms.source;
          momentum = vector_of<nshl>([&](int a) { return momentum[a] + modes.value[a] * source; });
          flux = flux + weight * terms.flux;
          transport = transport + weight * terms.transport;
        }
        momentum =
            vector_of<nshl>([&](int a) { return momentum[a] + times(flux, map.gradients[a]); });
        continuity = vector_of<nshl>(
            [&](int a) { return continuity[a] - dot(transport, map.gradients[a]); });
      }

      batch.scatter(vector_of<nshl>([&](int a) { return extended(momentum[a], continuity[a]); }),
                    residual);
      if constexpr (WithTangent) tangent.scatter(batch, matrix);
    }
  }

  static void volume_terms(const ElementBlock& block, const FlowInput& input, double* residual,
                           const MatrixTarget& matrix) {
    const auto loop = matrix.values != nullptr ? volume_loop<true> : volume_loop<false>;
    loop(block, input, residual, matrix);
  }

  /// The block with these columns in its momentum rows, and no continuity row.
  static auto momentum_block(const Vector<Vector<Real, dim>, state_width>& columns) {
    return rounded<MatrixValue>(vector_of<state_width * state_width>([&](std::size_t entry) {
      return extended(columns[entry / state_width], Real{})[entry % state_width];
    }));
  }

  [[gnu::flatten]] static Vec3 face_terms(const FaceBlock& block, const FlowInput& input,
                                          const FaceTerms& terms, double* residual,
                                          const MatrixTarget& matrix) {
    const Tabulation& table = side_table(S, block.side);
    const std::vector<int>& face_nodes = reference_cell(S).sides[block.side];
    const Vec3 reference_normal = reference_cell(S).normal(block.side);
    const bool with_tangent = matrix.values != nullptr && terms.depends_on_state();
    Vec3 total;
    for (int first = 0; first < block.npro; first += Lanes) {
      const Batch batch(block, first, input.fields.coordinates);
      const auto state = batch.template gather<state_width>(input.fields.state);
      Nodal<state_width> local{};
      for (int q = 0; q < count(table.weights); ++q) {
        const VertexModes& modes = table.modes[q];
        const Map map = batch.map(modes);
        const auto across =
            sum_of<dim>([&](int k) { return reference_normal[k] * map.inverse[k]; });
        const Real length = simd::sqrt(dot(across, across));
        const Vector<Real, dim> n = (1.0 / length) * across;
        const Real weight = table.weights[q] * map.determinant * length;

        const auto given = vector_of<dim>([&](int i) {
          if (terms.given == nullptr) return Real{};
          return simd::load<Real>(terms.given + flat((q * Batch::dim) + i, block.stride(), first));
        });
        const Vector<Real, state_width> value = Batch::value(state, modes);
        const Vector<Real, dim> t = traction(
            terms, given, value, head<dim>(Batch::gradient(state, map)), n, input.coefficients);
        const Real outflow = terms.normal_velocity ? simd::broadcast<Real>(*terms.normal_velocity)
                                                   : dot(head<dim>(value), n);
        const Real carried =
            (input.coefficients.conservative ? input.coefficients.density : 0) * outflow;
        const auto integrand = weight * extended(carried * head<dim>(value) - t, outflow);
        for (const int a : face_nodes) local[a] = local[a] + modes.value[a] * integrand;
        for (std::size_t i = 0; i < dim; ++i) total[i] += simd::sum(weight * t[i], batch.active());

        if (!with_tangent) continue;
        for (const int b : face_nodes) {
          const auto derivative =
              traction_derivative(terms, given, head<dim>(value), n, modes.value[b],
                                  map.gradients[b], input.coefficients);
          for (const int a : face_nodes) {
            batch.scatter(momentum_block((-modes.value[a] * weight) * derivative), a, b, matrix);
          }
        }
      }
      batch.scatter(local, residual);
    }
    return total;
  }

  [[gnu::flatten]] static void pressure_laplacian(const ElementBlock& block, const FlowInput& input,
                                                  const MatrixTarget& matrix, double* moments) {
    const Tabulation& table = cell_table(S);
    const FlowCoefficients fluid = input.coefficients;
    const Linearization linearization = input.linearization;
    for (int first = 0; first < block.npro; first += Lanes) {
      const Batch batch(block, first, input.fields.coordinates);
      const auto state = batch.template gather<state_width>(input.fields.state);
      Tensor<Real, nshl> local{};
      Nodal<1> local_moments{};
      for (int q = 0; q < Batch::points; ++q) {
        const VertexModes& modes = table.modes[q];
        const Map map = batch.map(modes);
        const Real weight = table.weights[q] * map.determinant *
                            mobility(head<dim>(Batch::value(state, modes)), Batch::metric(map),
                                     fluid, linearization);
        for (int a = 0; a < nshl; ++a) {
          local_moments[a][0] += modes.value[a] * weight;
          for (int b = 0; b < nshl; ++b) {
            local[a][b] += weight * dot(map.gradients[a], map.gradients[b]);
          }
        }
      }
      batch.scatter(local_moments, moments);
      for (int a = 0; a < nshl; ++a) {
        for (int b = 0; b < nshl; ++b) {
          batch.scatter(std::array{rounded<MatrixValue>(local[a][b])}, a, b, matrix);
        }
      }
    }
  }

  [[gnu::flatten]] static void measure(const ElementBlock& block, const FlowInput& input,
                                       FlowMeasures& measures) {
    const Tabulation& table = cell_table(S);
    Real fastest{};
    for (int first = 0; first < block.npro; first += Lanes) {
      const Batch batch(block, first, input.fields.coordinates);
      const auto state = batch.template gather<state_width>(input.fields.state);
      Real energy{};
      for (int m = 0; m < Batch::maps; ++m) {
        const Map map = batch.map(table.modes[m]);
        const Tensor<Real, dim> metric = Batch::metric(map);
        for (int q = m * points_per_map; q < (m + 1) * points_per_map; ++q) {
          const Vector<Real, dim> u = head<dim>(Batch::value(state, table.modes[q]));
          energy += table.weights[q] * map.determinant * dot(u, u);
          fastest = simd::max(fastest, squared_length(u, metric));
        }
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
          .stress_moments = Loops::stress_moments,
          .vortex_moments = Loops::vortex_moments,
          .volume_terms = Loops::volume_terms,
          .face_terms = Loops::face_terms,
          .pressure_laplacian = Loops::pressure_laplacian,
          .measure = Loops::measure};
}

}  // namespace rotini
