#pragma once

#include "element_kernels/cell_rule.hpp"
#include "element_kernels/element_batch.hpp"
#include "element_kernels/flow_faces.hpp"
#include "element_kernels/flow_kernels.hpp"
#include "element_kernels/flow_slopes.hpp"
#include "element_kernels/flow_tangent.hpp"

namespace rotini {
namespace kernel {

/// The volume loops behind `FlowKernels`. Each is flattened, so that the small helpers vanish into
/// it.
template <Shape S, int Lanes, typename Number = simd::Pack<double, Lanes>>
struct FlowLoops {
  using Batch = ElementBatch<S, Lanes, Number>;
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

  /// A batch's radii, for `rule.value`. Zero unless there is an axis.
  static Nodal<1> radii_of(const Batch& batch, const Rule& rule, const FlowInput& input) {
    if (dim == 3 || !input.coefficients.axisymmetric) return {};
    const auto x = rule.template sampled<dim>(batch, input.fields.coordinates);
    return vector_of<nshl>([&](int a) { return Vector<Real, 1>{x[a][1]}; });
  }

  /// Of point q of a map, with the length of any ring.
  static Real weight_at(const Rule& rule, const Map& map, const Nodal<1>& radii, int q,
                        const FlowCoefficients& fluid) {
    if (dim == 3 || !fluid.axisymmetric) return map.weight;
    return map.weight * ring_length(rule.template value<1>(radii, q)[0]);
  }

  /// Adds ∫ N_a f dΩ to a nodal table, for an f = `field(map)` that is constant where the map is.
  template <std::size_t Width, typename Field>
  static void add_moments(const Batch& batch, const Rule& rule, const FlowInput& input,
                          double* moments, const Field& field) {
    const auto x = rule.template sampled<dim, 0>(batch, input.fields.coordinates);
    const Nodal<1> radii = radii_of(batch, rule, input);
    auto sums = Rule::template zeros<Width>();
    for (int m = 0; m < Rule::maps; ++m) {
      const Map map = rule.map(x, m);
      const Vector<Real, Width> term = field(map);
      for (int q = m; q < m + points_per_map; ++q)
        rule.add_value(weight_at(rule, map, radii, q, input.coefficients) * term, q, sums);
    }
    rule.sample(sums);
    batch.scatter(sums, moments);
  }

  [[gnu::flatten]] static void volumes(const ElementBlock& block, const FlowInput& input,
                                       double* result) {
    const Rule rule;
    for (int first = 0; first < block.npro; first += Lanes) {
      add_moments<1>(Batch(block, first), rule, input, result,
                     [](const Map&) { return Vector<Real, 1>{simd::broadcast<Real>(1)}; });
    }
  }

  /// For an f = `field(∇u)`.
  template <std::size_t Width, typename Field>
  static void add_gradient_moments(const ElementBlock& block, const FlowInput& input,
                                   double* moments, const Field& field) {
    const Rule rule;
    for (int first = 0; first < block.npro; first += Lanes) {
      const Batch batch(block, first);
      const auto state = rule.template sampled<state_width>(batch, input.fields.state);
      add_moments<Width>(batch, rule, input, moments, [&](const Map& map) {
        return field(rule.template gradient<dim>(state, map));
      });
    }
  }

  [[gnu::flatten]] static void vortex_moments(const ElementBlock& block, const FlowInput& input,
                                              double* moments) {
    add_gradient_moments<vortex_width>(block, input, moments, [&](const Tensor<Real, dim>& grad_u) {
      return vortex_measures(grad_u, input.coefficients.axisymmetric);
    });
  }

  [[gnu::flatten]] static void strain_moments(const ElementBlock& block, const FlowInput& input,
                                              double* moments) {
    add_gradient_moments<symmetric_size(dim)>(
        block, input, moments, [](const Tensor<Real, dim>& grad_u) {
          return vector_of<symmetric_size(dim)>([&](int c) {
            return grad_u[symmetric_row(c)][symmetric_column(c)] +
                   grad_u[symmetric_column(c)][symmetric_row(c)];
          });
        });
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

  /// What a batch needs for its points' frames.
  struct Frames {
    Nodal<dim> mesh_velocity;
    Nodal<1> radii;
    Nodal<1> added_viscosity;
  };

  /// The sampled velocity of a rotating zone's frame. Zero in any other block.
  [[gnu::noinline]] static Nodal<dim> turning_of(const Batch& batch, const Rule& rule,
                                                 const FlowInput& input) {
    const ZoneTerms* const zone = input.coefficients.zone;
    if (zone == nullptr || zone->frame.speed == 0) return {};
    const auto x = rule.template sampled<dim>(batch, input.fields.coordinates);
    return vector_of<nshl>([&](int a) { return frame_velocity(x[a], zone->frame); });
  }

  static Frames frames_of(const Batch& batch, const Rule& rule, const FlowInput& input) {
    const double* const moving = input.fields.mesh_velocity;
    const double* const added = input.fields.added_viscosity;
    return {moving != nullptr ? rule.template sampled<dim>(batch, moving)
                              : turning_of(batch, rule, input),
            radii_of(batch, rule, input),
            added != nullptr ? rule.template sampled<1>(batch, added) : Nodal<1>{}};
  }

  /// The mean over the points of map m, as a viscosity is constant where the map is.
  static Real added_viscosity(const Rule& rule, const Frames& frames, int m) {
    return (1.0 / points_per_map) * sum_of<points_per_map>([&](int k) {
             return rule.template value<1>(frames.added_viscosity, m + k)[0];
           });
  }

  static Vector<Real, dim> radial_stress(const Rule& rule, const Nodal<row.width>& fields, int q) {
    const auto stress = rule.template value<symmetric_size(dim), row.stress>(fields, q);
    return vector_of<dim>([&](int i) { return stress[symmetric_index(i, 1)]; });
  }

  static PointFrame<Real, dim> frame_at(const Rule& rule, const Frames& frames,
                                        const Nodal<row.width>& fields, int q) {
    return {rule.template value<dim>(frames.mesh_velocity, q),
            rule.template value<1>(frames.radii, q)[0], radial_stress(rule, fields, q)};
  }

  template <bool IsPlain>
  static FlowPoint<Real, dim> point_at(const Rule& rule, const Frames& frames,
                                       const Nodal<row.width>& fields, int q,
                                       const FlowGradients<Real, dim>& gradients,
                                       const Vector<Real, dim>& past,
                                       const FlowCoefficients& fluid) {
    const auto state = rule.template value<state_width>(fields, q);
    const auto inertia = rule.template value<dim, row.inertia>(fields, q);
    if constexpr (IsPlain) return stabilize(state, inertia, gradients, past, fluid);
    return stabilize_in(frame_at(rule, frames, fields, q), state, inertia, gradients, past, fluid);
  }

  /// The subscales at the start of the step, at each point of map `m`.
  using Pasts = Vector<Vector<Real, dim>, points_per_map>;
  static Pasts past_subscales(const BlockSubscales& subscales, int first, int m) {
    if (subscales.at_start == nullptr) return {};
    return vector_of<points_per_map>(
        [&](int k) { return load_subscale<Real, dim>(subscales, first, m + k); });
  }
  static void store_subscales(const Pasts& past, const auto& points,
                              const BlockSubscales& subscales, int first, int m) {
    if (subscales.at_start == nullptr) return;
#pragma GCC unroll 4
    for (int k = 0; k < points_per_map; ++k)
      store_subscale(past[k], points[k].subscale, subscales, first, m + k);
  }

  /// Over the points of map m. Round an axis each counts with its radius.
  static Vector<Real, dim> mean_subscale(const Rule& rule, const auto& points, const Frames& frames,
                                         bool has_rings, int m) {
    if (!has_rings) {
      return (1.0 / points_per_map) *
             sum_of<points_per_map>([&](int k) { return points[k].subscale; });
    }
    const auto radius = [&](int k) { return rule.template value<1>(frames.radii, m + k)[0]; };
    return (1.0 / sum_of<points_per_map>(radius)) *
           sum_of<points_per_map>([&](int k) { return radius(k) * points[k].subscale; });
  }

  /// Single precision has twice the lanes.
  using Tangent = FlowTangent<S, is_single<Real> || Lanes == 1 ? Lanes : 2 * Lanes>;

  /// Leaves the tangent what it needs of one map.
  static void tell_tangent(const Rule& rule, const Frames& frames, const Map& map, int first,
                           const FlowGradients<Real, dim>& gradients, const auto& points,
                           const FlowCoefficients& fluid, Tangent& tangent) {
    tangent.set_map(first, map.index, map.duals, gradients);
#pragma GCC unroll 4
    for (int k = 0; k < points_per_map; ++k) {
      const int q = map.index + k;
      tangent.set_point(first, q, weight_at(rule, map, frames.radii, q, fluid), points[k],
                        rule.template value<1>(frames.radii, q)[0]);
    }
  }

  /// A plain loop has the default method, a constant viscosity, a Cartesian mesh at rest and no
  /// tangent. The branches for all else would cost it over 5%. `tangent` may be null.
  template <bool IsPlain>
  [[gnu::flatten]] static void volume_loop(const ElementBlock& block, const FlowInput& input,
                                           double* residual, Tangent* tangent) {
    const Rule rule(input.lumped ? lumped_table(S) : cell_table(S));
    const FlowCoefficients fluid = input.coefficients;
    const BlockSubscales subscales = input.subscales;
    const bool has_tangent = !IsPlain && tangent != nullptr;
    const bool has_rings = !IsPlain && dim == 2 && fluid.axisymmetric;
    const int viscous_weight = has_rings ? 0 : points_per_map;  // rings add theirs at each point

    for (int first = 0; first < block.npro; first += Lanes) {
      const Batch batch(block, first);
      const auto fields = rule.template sampled<row.width, row.position>(batch, input.fields.rows);
      Frames frames;  // NOLINT(cppcoreguidelines-pro-type-member-init): a plain loop reads none
      if constexpr (!IsPlain) frames = frames_of(batch, rule, input);
      auto sums = Rule::template zeros<state_width>();
      for (int m = 0; m < Rule::maps; ++m) {
        const Map map = rule.template map<row.position>(fields, m);
        // NOLINTNEXTLINE(misc-const-correctness)
        FlowGradients<Real, dim> gradients = flow_gradients<IsPlain>(rule, fields, map, fluid);
        if constexpr (!IsPlain) gradients.viscosity += added_viscosity(rule, frames, m);
        // All points first, so that their roots and divisions overlap.
        const Pasts past = past_subscales(subscales, first, m);
        const auto points = vector_of<points_per_map>([&](int k) {
          return point_at<IsPlain>(rule, frames, fields, m + k, gradients, past[k], fluid);
        });
        FlowFluxes<Real, dim> fluxes = viscous_fluxes(gradients, viscous_weight);
#pragma GCC unroll 4
        for (int k = 0; k < points_per_map; ++k) {
          const int q = m + k;
          if constexpr (IsPlain) {
            rule.add_value(map.weight * source(points[k], gradients.velocity, fluid), q, sums);
            add_fluxes(points[k], gradients.velocity, fluid, fluxes);
          } else {
            const PointFrame<Real, dim> frame = frame_at(rule, frames, fields, q);
            rule.add_value(map.weight * add_terms_in(frame, points[k], gradients, fluid, fluxes), q,
                           sums);
          }
        }
        rule.add_flux(map.weight * fluxes, map, sums);
        store_subscales(past, points, subscales, first, m);
        if (input.drift != nullptr) {
          store_drift(mean_subscale(rule, points, frames, has_rings, m), block.stride(), first, m,
                      input.drift);
        }
        if (has_tangent) tell_tangent(rule, frames, map, first, gradients, points, fluid, *tangent);
      }
      rule.sample(sums);
      batch.scatter(sums, residual);
      if (has_tangent) tangent->finish(first, Lanes);
    }
  }

  static void volume_terms(const ElementBlock& block, const FlowInput& input, double* residual,
                           const MatrixTarget& matrix) {
    if constexpr (!is_single<Real> && Lanes > 1) {
      if (input.fields.rows->precision() == Precision::single) {
        const FlushToZero flushes;
        return FlowLoops<S, 2 * Lanes, Single<2 * Lanes>>::volume_terms(block, input, residual,
                                                                        matrix);
      }
    }
    const FlowCoefficients& fluid = input.coefficients;
    const bool is_plain = !fluid.model.varies() && !fluid.least_squares && !fluid.axisymmetric &&
                          input.fields.mesh_velocity == nullptr &&
                          input.fields.added_viscosity == nullptr && fluid.zone == nullptr;
    const auto loop = is_plain ? volume_loop<true> : volume_loop<false>;
    if (matrix.values == nullptr) return loop(block, input, residual, nullptr);
    Tangent tangent(block, input, matrix);
    volume_loop<false>(block, input, residual, &tangent);
  }

  [[gnu::flatten]] static void volume_derivative(const ElementBlock& block, const FlowInput& input,
                                                 const NodeRows* change, double* result) {
    const Rule rule;
    const FlowCoefficients fluid = input.coefficients;
    for (int first = 0; first < block.npro; first += Lanes) {
      const Batch batch(block, first);
      const auto fields = rule.template sampled<row.width, row.position>(batch, input.fields.rows);
      const auto changes = rule.template sampled<row.width>(batch, change);
      const Frames frames = frames_of(batch, rule, input);
      auto sums = Rule::template zeros<state_width>();
      for (int m = 0; m < Rule::maps; ++m) {
        const Map map = rule.template map<row.position>(fields, m);
        const FlowGradients<Real, dim> base = flow_gradients<true>(rule, fields, map, fluid);
        const FlowGradients<Real, dim> slope = flow_gradients<true>(rule, changes, map, fluid);
        FlowGradients<Dual<Real>, dim> gradients{with_slope(base.velocity, slope.velocity),
                                                 with_slope(base.forces, slope.forces),
                                                 base.metric};
        gradients.viscosity = viscosity_at(gradients.velocity, gradients.metric, fluid) +
                              added_viscosity(rule, frames, m);
        FlowFluxes<Real, dim> fluxes{};
#pragma GCC unroll 4
        for (int k = 0; k < points_per_map; ++k) {
          const int q = m + k;
          const PointFrame<Real, dim> frame = frame_at(rule, frames, fields, q);
          const Vector<Real, dim> term = add_slopes<Real, dim>(
              {without_slope(frame.mesh_velocity), without_slope(frame.radius),
               with_slope(frame.radial_stress, radial_stress(rule, changes, q))},
              with_slope(rule.template value<state_width>(fields, q),
                         rule.template value<state_width>(changes, q)),
              with_slope(rule.template value<dim, row.inertia>(fields, q),
                         rule.template value<dim, row.inertia>(changes, q)),
              gradients, past_subscale<Real, dim>(input.subscales, first, q), fluid, fluxes);
          rule.add_value(map.weight * term, q, sums);
        }
        rule.add_flux(map.weight * fluxes, map, sums);
      }
      rule.sample(sums);
      batch.scatter(sums, result);
    }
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
      const Nodal<1> radii = radii_of(batch, rule, input);
      Tensor<Real, nshl> local{};  // its lower triangle
      Nodal<1> sums{};
      for (int m = 0; m < Rule::maps; ++m) {
        const Map map = rule.map(x, m);
        const Tensor<Real, dim> metric = Rule::metric(map);
        const Real viscosity = viscosity_at(rule.template gradient<dim>(state, map), metric, fluid);
        const Real weight = sum_of<points_per_map>([&](int k) {
          const Real term = weight_at(rule, map, radii, m + k, fluid) *
                            mobility(rule.template value<dim>(state, m + k), metric, viscosity,
                                     fluid, linearization);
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
      const Nodal<1> radii = radii_of(batch, rule, input);
      const bool turns = input.coefficients.zone != nullptr;
      const Nodal<dim> turning =
          turns ? turning_of(batch, rule, input) : Rule::template zeros<dim>();
      Real energy{};
      for (int m = 0; m < Rule::maps; ++m) {
        const Map map = rule.map(x, m);
        const Tensor<Real, dim> metric = Rule::metric(map);
        energy += sum_of<points_per_map>([&](int k) {
          const Vector<Real, dim> u = rule.template value<dim>(state, m + k);
          fastest = simd::max(
              fastest,
              squared_length(turns ? u - rule.template value<dim>(turning, m + k) : u, metric));
          return weight_at(rule, map, radii, m + k, input.coefficients) * dot(u, u);
        });
      }
      measures.add(input.coefficients.density, simd::sum(energy, batch.active()), 0);
    }
    measures.add(0, 0, simd::largest(fastest));
  }
};

}  // namespace kernel

template <Shape S, int Lanes>
FlowKernels make_flow_kernels() {
  using Loops = kernel::FlowLoops<S, Lanes>;
  return {.volumes = Loops::volumes,
          .gradient_weights = Loops::gradient_weights,
          .strain_moments = Loops::strain_moments,
          .vortex_moments = Loops::vortex_moments,
          .volume_terms = Loops::volume_terms,
          .face_terms = kernel::FlowFaces<S, Lanes>::terms,
          .volume_derivative = Loops::volume_derivative,
          .face_derivative = kernel::FlowFaces<S, Lanes>::derivative,
          .pressure_laplacian = Loops::pressure_laplacian,
          .measure = Loops::measure};
}

}  // namespace rotini
