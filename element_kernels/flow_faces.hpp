#pragma once

#include "element_kernels/cell_rule.hpp"
#include "element_kernels/element_batch.hpp"
#include "element_kernels/flow_slopes.hpp"

namespace rotini::kernel {

/// The loop behind `FlowKernels::face_terms`.
template <Shape S, int Lanes>
class FlowFaces {
 public:
  [[gnu::flatten]] static Vec3 terms(const FaceBlock& block, const FlowInput& input,
                                     const FaceTerms& terms, double* residual,
                                     const MatrixTarget& matrix) {
    const Tabulation& table = side_table(S, block.side);
    const std::vector<int>& face_nodes = reference_cell(S).sides[block.side];
    const Vec3 reference_normal = reference_cell(S).normal(block.side);
    const FlowCoefficients fluid = input.coefficients;
    const bool with_tangent = matrix.values != nullptr && terms.depends_on_state();
    Vec3 total;
    for (int first = 0; first < block.npro; first += Lanes) {
      const Batch batch(block, first);
      const auto x = batch.template gather<dim>(input.fields.coordinates);
      const auto state = batch.template gather<dim + 1>(input.fields.state);
      const Nodal<1> added = added_viscosities(batch, input);
      Nodal<dim + 1> local{};
      Vector<Real, dim> force{};
      Geometry at = geometry(x, table.modes[0], reference_normal);
      Tensor<Real, dim> grad_u{};
      Real own_viscosity = simd::broadcast<Real>(fluid.viscosity);
      for (int q = 0; q < count(table.weights); ++q) {
        const VertexModes& modes = table.modes[q];
        if (q > 0 && !is_simplex(S)) at = geometry(x, modes, reference_normal);
        if ((q == 0 || !is_simplex(S)) && terms.needs_gradient()) {
          grad_u = velocity_gradient(state, modes, at);
          own_viscosity = molecular_viscosity(grad_u, fluid);
        }
        const Real viscosity = own_viscosity + value_of(added, modes);
        const auto [ring, hoop] = turning_at(x, modes, terms, fluid);
        const Real weight = table.weights[q] * at.area * ring;
        const auto given = given_vector<Real, dim>(terms, block, first, q);
        const auto value = sum_of<nshl>([&](int a) { return modes.value[a] * state[a]; });
        const Vector<Real, dim> u = head<dim>(value);
        const Vector<Real, dim> t = traction(terms, given, value, grad_u, at.n, viscosity, hoop,
                                             fluid, free_stream<Real, dim>(terms, block, first, q));
        const auto integrand = weight * face_source(terms, u, t, at.n, fluid);
        for (const int a : face_nodes) local[a] = local[a] + modes.value[a] * integrand;
        force = force + weight * t;

        if (!with_tangent) continue;
        for (const int b : face_nodes) {
          const auto gradient =
              sum_of<dim>([&](int k) { return modes.gradient[b][k] * at.inverse[k]; });
          const auto derivative = traction_derivative(terms, given, u, at.n, modes.value[b],
                                                      gradient, viscosity, hoop, fluid);
          for (const int a : face_nodes) {
            batch.scatter(momentum_block((-modes.value[a] * weight) * derivative), a, b, matrix);
          }
        }
      }
      batch.scatter(local, residual);
      for (std::size_t i = 0; i < dim; ++i) total[i] += simd::sum(force[i], batch.active());
    }
    return total;
  }

  [[gnu::flatten]] static void derivative(const FaceBlock& block, const FlowInput& input,
                                          const FaceTerms& terms, const double* change,
                                          double* result) {
    const Tabulation& table = side_table(S, block.side);
    const FlowCoefficients fluid = input.coefficients;
    for (int first = 0; first < block.npro; first += Lanes) {
      const Batch batch(block, first);
      const auto x = batch.template gather<dim>(input.fields.coordinates);
      const std::array fields{batch.template gather<dim + 1>(input.fields.state),
                              batch.template gather<dim + 1>(change)};
      const Nodal<1> added = added_viscosities(batch, input);
      Nodal<dim + 1> local{};
      for (int q = 0; q < count(table.weights); ++q) {
        const VertexModes& modes = table.modes[q];
        const Geometry at = geometry(x, modes, reference_cell(S).normal(block.side));
        const auto [ring, hoop] = turning_at(x, modes, terms, fluid);
        const auto value = [&](int k) {
          return sum_of<nshl>([&](int a) { return modes.value[a] * fields[k][a]; });
        };
        const auto gradient = [&](int k) {
          return terms.needs_gradient() ? velocity_gradient(fields[k], modes, at)
                                        : Tensor<Real, dim>{};
        };
        const auto integrand =
            (table.weights[q] * at.area * ring) *
            face_source_slope(terms, given_vector<Real, dim>(terms, block, first, q),
                              with_slope(value(0), value(1)), with_slope(gradient(0), gradient(1)),
                              at.n, hoop, fluid, value_of(added, modes),
                              free_stream<Real, dim>(terms, block, first, q));
        for (const int a : reference_cell(S).sides[block.side])
          local[a] = local[a] + modes.value[a] * integrand;
      }
      batch.scatter(local, result);
    }
  }

 private:
  using Batch = ElementBatch<S, Lanes>;
  using Real = typename Batch::Real;
  template <std::size_t Width>
  using Nodal = typename Batch::template Nodal<Width>;
  static constexpr std::size_t dim = dimension_of(S);
  static constexpr int nshl = Batch::nshl;

  struct Geometry {
    Tensor<Real, dim> inverse;  ///< row k is ∇ξ_k
    Vector<Real, dim> n;
    Real area;  ///< over that in the reference cell
  };

  static Nodal<1> added_viscosities(const Batch& batch, const FlowInput& input) {
    const double* const added = input.fields.added_viscosity;
    return added != nullptr ? batch.template gather<1>(added) : Nodal<1>{};
  }

  static Real value_of(const Nodal<1>& field, const VertexModes& modes) {
    return sum_of<nshl>([&](int a) { return modes.value[a] * field[a][0]; });
  }

  /// The length of a point's ring, and the `hoop` of its traction.
  static std::pair<Real, Real> turning_at(const Nodal<dim>& x, const VertexModes& modes,
                                          const FaceTerms& terms, const FlowCoefficients& fluid) {
    if (dim == 3 || !fluid.axisymmetric) return {simd::broadcast<Real>(1), Real{}};
    const Real radius = sum_of<nshl>([&](int a) { return modes.value[a] * x[a][1]; });
    return {ring_length(radius), terms.traction == Traction::outflow ? 1.0 / radius : Real{}};
  }

  /// Row k is ∂/∂ξ_k. The basis sums to one, so differences serve, and they give a constant none.
  template <std::size_t Width>
  static Vector<Vector<Real, Width>, dim> reference_derivatives(const Nodal<Width>& field,
                                                                const VertexModes& modes) {
    return vector_of<dim>([&](int k) {
      return sum_of<nshl - 1>(
          [&](int a) { return modes.gradient[a + 1][k] * (field[a + 1] - field[0]); });
    });
  }

  static Geometry geometry(const Nodal<dim>& x, const VertexModes& modes,
                           const Vec3& reference_normal) {
    const InverseMap<Real, dim> map(reference_derivatives(x, modes));
    const auto across = sum_of<dim>([&](int k) { return reference_normal[k] * map.rows[k]; });
    const Real length = simd::sqrt(dot(across, across));
    return {map.rows, (1.0 / length) * across, map.determinant * length};
  }

  static Tensor<Real, dim> velocity_gradient(const Nodal<dim + 1>& state, const VertexModes& modes,
                                             const Geometry& at) {
    const auto derivatives = reference_derivatives(state, modes);
    return vector_of<dim>([&](int i) {
      return sum_of<dim>([&](int k) { return derivatives[k][i] * at.inverse[k]; });
    });
  }
};

}  // namespace rotini::kernel
