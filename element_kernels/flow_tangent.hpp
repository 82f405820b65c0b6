#pragma once

#include <cstddef>
#include <cstdint>

#include "element_kernels/cell_rule.hpp"
#include "element_kernels/element_batch.hpp"
#include "element_kernels/flow_physics.hpp"

namespace rotini::kernel {

/// The tangent [K G; D C] of the volume terms, formed in single precision for `Lanes` elements.
///
/// It differentiates u, ∇u and L wherever they stand, so the stabilization's time derivative and
/// pressure gradient are in it. It holds fixed the viscosity, the three τ, the reconstructed
/// stress, the velocity in SUPG's test function, and the two u′ in the τ̄ term. It leaves out −ρ τ_M
/// ∇u ∇u δu. D is the continuity equation before integration by parts, which is the same matrix and
/// needs no boundary term.
///
/// On a hexahedron or a prism the blocks are those of `CellRule`'s smaller copy, and are then
/// turned into the cell's. A point then has 16 pairs of functions in place of 64 or 36.
template <Shape S, int Lanes>
class FlowTangent {
  using Low = Single<Lanes>;
  using Batch = ElementBatch<S, Lanes, Low>;
  using Rule = CellRule<S, Low>;
  static constexpr int dim = Rule::dim;
  static constexpr int nshl = Rule::nshl;
  static constexpr int size = dim + 1;
  static constexpr int points_per_map = Rule::points_per_map;
  using LowVector = Vector<Low, dim>;
  using Block = Vector<Low, size * size>;  ///< by columns

 public:
  // The larger members are written before they are read, and clearing them would double the stores.
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init)
  FlowTangent(const ElementBlock& block, const FlowInput& input, const MatrixTarget& matrix)
      : block_(&block),
        matrix_(matrix),
        rule_(input.lumped ? lumped_table(S) : cell_table(S)),
        fluid_(input.coefficients),
        linearization_(input.linearization),
        is_lumped_(input.lumped),
        lumps_drag_(fluid_.zone != nullptr && fluid_.zone->is_porous && !input.lumped) {}

  // The next three take the elements from `first` onwards, as many as `Real` has lanes.

  template <typename Real>
  void set_map(int first, int m, const Tensor<Real, dim>& duals,
               const FlowGradients<Real, dim>& flow) {
    MapState& map = maps_[m];
    keep(duals, first, map.duals);
    keep(flow.velocity, first, map.grad_u);
    keep(flow.viscosity, first, map.viscosity);
    if (lumps_drag_) keep(lumping_of(flow.metric), first, map.lumping);
  }

  template <typename Real>
  void set_point(int first, int q, const Real& weight, const FlowPoint<Real, dim>& point,
                 const Real& radius) {
    PointState& kept = points_[q];
    keep(weight, first, kept.weight);
    keep(point.u, first, kept.u);
    keep(point.subscale, first, kept.subscale);
    keep(point.tau_bar * point.subscale, first, kept.fine_scale);
    keep(point.tau_m, first, kept.tau_m);
    keep(point.tau_c, first, kept.tau_c);
    if (has_rings()) keep(1.0 / radius, first, kept.hoop);
  }

  /// Adds the elements' blocks to the matrix, once all lanes or all elements are set.
  void finish(int first, int lanes) {
    if ((first + lanes) % Lanes == 0 || first + lanes >= block_->npro)
      add_blocks(first / Lanes * Lanes);
  }

 private:
  struct MapState {
    Tensor<Low, dim> duals;
    Tensor<Low, dim> grad_u;
    Low viscosity;
    Tensor<Low, dim> lumping;  ///< `lumping_of`, or zero
  };

  struct PointState {
    Low weight;
    LowVector u;
    LowVector subscale;
    LowVector fine_scale;  ///< τ̄ u′
    Low tau_m;
    Low tau_c;
    Low hoop;  ///< 1/r
  };

  using AtPoints = Vector<Low, points_per_map>;

  /// A function N at the points of one map. Each w is a quadrature weight.
  struct Function {
    LowVector gradient;
    AtPoints streamline;      ///< w τ_M u·∇N
    AtPoints fine_scale;      ///< w τ̄ u′·∇N
    AtPoints residual;        ///< ρ (σ N + u·∇N), the main part of ∂L/∂u
    AtPoints along_subscale;  ///< u′·∇N
    Low streamline_sum;
    Low pspg_sum;       ///< ∫ τ_M (σ N + u·∇N)
    AtPoints galerkin;  ///< ρ (σ N + ū·∇N)
    // For Newton's terms.
    LowVector pressure_push;    ///< ∇u ∇N
    LowVector continuity_pull;  ///< ∇uᵀ ∇N
  };

  /// What only a function has that is not zero at those points.
  struct Value {
    std::array<float, points_per_map> plain;  ///< N
    AtPoints weighted;                        ///< w N
    Low sum;
    AtPoints galerkin_tau;  ///< w τ_M N, if the Galerkin term has ū
    Low galerkin_tau_sum;
    Low tau_sum;  ///< ∫ τ_M N
  };

  struct MapTerms {
    Low viscous;   ///< ∫ μ
    Low grad_div;  ///< ∫ τ_C
    Low pressure;  ///< ∫ τ_M
    std::array<Function, Rule::functions_per_map> functions;
    std::array<Value, Rule::values_per_map> values;
    Tensor<Low, dim> stretching;  ///< ∇u, with the weight of Newton's terms
  };

  /// A map that has both functions of a block, and their places among its own.
  struct Meeting {
    std::uint8_t m;
    std::uint8_t test;
    std::uint8_t trial;
  };
  struct Meetings {
    std::uint8_t size = 0;
    std::array<Meeting, Rule::maps> list{};
  };
  static constexpr auto meetings = [] {
    std::array<std::array<Meetings, nshl>, nshl> table{};
    for (std::uint8_t m = 0; m < Rule::maps; ++m) {
      for (std::uint8_t i = 0; i < Rule::functions_per_map; ++i) {
        for (std::uint8_t j = 0; j < Rule::functions_per_map; ++j) {
          Meetings& own = table[Rule::functions[m][i]][Rule::functions[m][j]];
          own.list[own.size++] = {m, i, j};
        }
      }
    }
    return table;
  }();

  static void for_meetings(int a, int b, const auto& visit) {
    if constexpr (Rule::samples_functions) {
      for (int k = 0; k < meetings[a][b].size; ++k) {
        const auto [m, test, trial] = meetings[a][b].list[k];
        visit(m, test, trial);
      }
    } else {
      for (int m = 0; m < Rule::maps; ++m) visit(m, a, b);
    }
  }

  template <typename Real>
  static void keep(const Real& value, int first, Low& kept) {
    simd::store(rounded<float>(value),
                reinterpret_cast<float*>(&kept) + (is_single<Real> ? 0 : first % Lanes));
  }
  template <typename Entry, typename Kept, std::size_t N>
  static void keep(const Vector<Entry, N>& values, int first, Vector<Kept, N>& kept) {
#pragma GCC unroll 3
    for (std::size_t i = 0; i < N; ++i) keep(values[i], first, kept[i]);
  }

  static Low total(const AtPoints& terms) {
    return sum_of<points_per_map>([&](int k) { return terms[k]; });
  }
  static constexpr bool has_value(int function) { return function < Rule::values_per_map; }
  [[nodiscard]] bool is_newton() const { return linearization_.newton != 0; }
  [[nodiscard]] bool has_rings() const { return dim == 2 && fluid_.axisymmetric; }

  /// The N of a function at a point of a map.
  [[nodiscard]] float value_of(int m, int function, int k) const {
    return has_value(function) ? terms_[m].values[function].plain[k] : 0;
  }

  void set_terms(int m) {
    const auto at_points = [&](const auto& term) {
      return vector_of<points_per_map>([&](int k) { return term(points_[m + k], k); });
    };
    using At = const PointState&;
    const Low density = Low::of(fluid_.density);
    const Low shift = Low::of(linearization_.shift);
    const Low with_subscale = Low::of(fluid_.least_squares ? 0 : 1);
    const AtPoints w = at_points([](At at, int) { return at.weight; });
    const AtPoints w_tau = at_points([](At at, int) { return at.weight * at.tau_m; });

    MapTerms& terms = terms_[m];
    terms.viscous = maps_[m].viscosity * total(w);
    terms.grad_div = total(at_points([](At at, int) { return at.weight * at.tau_c; }));
    terms.pressure = total(w_tau);
    if (is_newton()) terms.stretching = linearization_.newton * maps_[m].grad_u;
#pragma GCC unroll 5
    for (int i = 0; i < Rule::functions_per_map; ++i) {
      Function& own = terms.functions[i];
      const LowVector gradient = own.gradient = rule_.function_gradient(m, i, maps_[m].duals);
      const AtPoints along = at_points([&](At at, int) { return dot(at.u, gradient); });
      own.streamline = at_points([&](At, int k) { return w_tau[k] * along[k]; });
      own.fine_scale =
          at_points([&](At at, int) { return at.weight * dot(at.fine_scale, gradient); });
      own.along_subscale = at_points([&](At at, int) { return dot(at.subscale, gradient); });
      own.pspg_sum = own.streamline_sum = total(own.streamline);
      AtPoints material = along;
      if (has_value(i)) {
        Value& value = terms.values[i];
        for (int k = 0; k < points_per_map; ++k)
          value.plain[k] = static_cast<float>(rule_.function_value(m + k, i));
        value.weighted = at_points([&](At at, int k) { return at.weight * value.plain[k]; });
        value.sum = total(value.weighted);
        const AtPoints tau = at_points([&](At, int k) { return w_tau[k] * value.plain[k]; });
        value.tau_sum = total(tau);
        value.galerkin_tau = with_subscale * tau;
        value.galerkin_tau_sum = with_subscale * value.tau_sum;
        material = at_points([&](At, int k) { return along[k] + (shift * value.plain[k]); });
        own.pspg_sum += total(at_points([&](At at, int k) {
          return value.weighted[k] * simd::min(shift * at.tau_m, Low::of(max_pspg_inertia));
        }));
      }
      own.residual = density * material;
      own.galerkin = own.residual + (density * with_subscale) * own.along_subscale;
      if (!is_newton()) continue;
      own.pressure_push = times(terms.stretching, gradient);
      own.continuity_pull = transposed_times(terms.stretching, gradient);
    }
  }

  /// Of test function a and trial function b.
  [[nodiscard]] Block block_of(int a, int b) const {
    // Each loop keeps its sums in registers.
    Tensor<Low, dim> stiffness{};  // K, by columns
    Low diagonal{};
    Low pressure{};  // ρ C
    for_meetings(a, b, [&](int m, int i, int j) {
      const MapTerms& map = terms_[m];
      const Function& w = map.functions[i];
      const Function& v = map.functions[j];
      const Low laplacian = dot(w.gradient, v.gradient);
      diagonal += (map.viscous * laplacian) + dot(w.streamline, v.residual) +
                  dot(w.fine_scale, v.along_subscale);
      pressure += map.pressure * laplacian;
      const LowVector viscous = map.viscous * w.gradient;
      const LowVector grad_div = map.grad_div * w.gradient;
      stiffness = tensor_of<dim>([&](int column, int row) {
        return stiffness[column][row] + (viscous[column] * v.gradient[row]) +
               (grad_div[row] * v.gradient[column]);
      });
    });
    LowVector gradient{};    // G
    LowVector divergence{};  // D
    for_meetings(a, b, [&](int m, int i, int j) {
      const MapTerms& map = terms_[m];
      const Function& w = map.functions[i];
      const Function& v = map.functions[j];
      gradient = gradient + w.streamline_sum * v.gradient;
      divergence = divergence + v.pspg_sum * w.gradient;
      if (has_value(i)) {
        diagonal += dot(map.values[i].weighted, v.galerkin);
        divergence = divergence + map.values[i].sum * v.gradient;
      }
      if (has_value(j)) gradient = gradient - map.values[j].sum * w.gradient;
      if (!is_newton() || !(has_value(i) || has_value(j))) return;

      Low stretching{};
      if (has_value(i)) {
        stretching = -dot(map.values[i].galerkin_tau, v.residual);
        gradient = gradient - map.values[i].galerkin_tau_sum * v.pressure_push;
      }
      if (has_value(j)) {
        const AtPoints test = has_value(i) ? w.streamline + map.values[i].weighted : w.streamline;
        stretching += fluid_.density * sum_of<points_per_map>(
                                           [&](int k) { return test[k] * map.values[j].plain[k]; });
        divergence = divergence + map.values[j].tau_sum * w.continuity_pull;
      }
      stiffness = tensor_of<dim>([&](int column, int row) {
        return stiffness[column][row] + (stretching * map.stretching[row][column]);
      });
    });
    Block block = vector_of<size * size>([&](int k) {
      const int i = k % size;
      const int j = k / size;
      if (j == dim) return i == dim ? pressure * per_density_ : gradient[i % dim];
      return i == dim ? divergence[j % dim]
             : i == j ? stiffness[j % dim][i % dim] + diagonal
                      : stiffness[j % dim][i % dim];
    });
    if (has_rings()) add_hoop_terms(a, b, block);
    if (fluid_.zone != nullptr) block = with_drag(a, b, block);
    return block;
  }

  /// Those with the strain u_r/r round the axis, or with that of the test function.
  void add_hoop_terms(int a, int b, Block& block) const {
    for_meetings(a, b, [&](int m, int i, int j) {
      for (int k = 0; k < points_per_map; ++k) {
        const PointState& at = points_[m + k];
        const Low test = at.hoop * at.weight * value_of(m, i, k);
        const Low trial = at.hoop * at.weight * value_of(m, j, k);
        const Low both = test * value_of(m, j, k);
        for (int c = 0; c < dim; ++c) {
          block[size + c] += at.tau_c * terms_[m].functions[i].gradient[c] * trial;
          block[(c * size) + 1] += at.tau_c * test * terms_[m].functions[j].gradient[c];
        }
        block[size + 1] += (at.tau_c + (2 * maps_[m].viscosity)) * at.hoop * both;
        block[(dim * size) + 1] -= both;
        block[size + dim] += both;
      }
    });
  }

  /// Adds a zone's drag, in the Galerkin term and in L. Only a porous zone has a part that depends
  /// on u, and its frame is at rest.
  [[nodiscard, gnu::noinline]] Block with_drag(int a, int b, Block block) const {
    for_meetings(a, b, [&](int m, int i, int j) {
      const Function& w = terms_[m].functions[i];
      const Low spread = dot(w.gradient, times(maps_[m].lumping, terms_[m].functions[j].gradient));
      for (int k = 0; k < points_per_map; ++k) {
        const PointState& at = points_[m + k];
        const Tensor<Low, dim>& drag = drags_[m + k];
        const Low test = (at.weight * value_of(m, i, k)) + w.streamline[k];
        const Low momentum = fluid_.density * ((test * value_of(m, j, k)) + (at.weight * spread));
        const LowVector continuity =
            (at.weight * at.tau_m * value_of(m, j, k)) * transposed_times(drag, w.gradient);
        for (int column = 0; column < dim; ++column) {
          for (int row = 0; row < dim; ++row)
            block[(column * size) + row] += momentum * drag[row][column];
          block[(column * size) + dim] += continuity[column];
        }
      }
    });
    return block;
  }

  [[gnu::noinline, gnu::flatten]] void add_blocks(int first) {
    const Batch batch(*block_, first);
    for (int m = 0; m < Rule::maps; ++m) set_terms(m);
    for (int q = 0; q < Rule::points && fluid_.zone != nullptr; ++q)
      drags_[q] = zone_drag_derivative(points_[q].u, *fluid_.zone);

    if constexpr (Rule::samples_functions) {
      for (int a = 0; a < nshl; ++a) {
        for (int b = 0; b < nshl; ++b) {
          batch.template prefetch<size>(b, a, matrix_);
          rows_[a].blocks[b] = block_of(a, b);
        }
        if (!is_lumped_) rule_.sample(rows_[a].blocks);
      }
      for (int b = 0; b < nshl; ++b) {
        if (!is_lumped_)
          rule_.template sample<size * size>([&](int a) -> Block& { return rows_[a].blocks[b]; });
        for (int a = 0; a < nshl; ++a) batch.scatter(rows_[a].blocks[b], a, b, matrix_);
      }
    } else {
      const Batch next(*block_, first + Lanes < block_->npro ? first + Lanes : first);
      for (int a = 0; a < nshl; ++a) {
        for (int b = 0; b < nshl; ++b) {
          next.template prefetch<size>(a, b, matrix_);
          batch.scatter(block_of(a, b), a, b, matrix_);
        }
      }
    }
  }

  /// The spare room keeps the blocks of a column out of each other's way in the cache.
  struct Row {
    Vector<Block, nshl> blocks;
    std::array<std::byte, 128> spare;
  };

  const ElementBlock* block_;
  MatrixTarget matrix_;
  Rule rule_;
  FlowCoefficients fluid_;
  Linearization linearization_;
  bool is_lumped_;
  bool lumps_drag_;
  Low per_density_ = Low::of(1 / fluid_.density);
  std::array<MapState, Rule::maps> maps_{};
  std::array<PointState, Rule::points> points_{};
  std::array<MapTerms, Rule::maps> terms_;
  std::array<Tensor<Low, dim>, Rule::points> drags_;  ///< `zone_drag_derivative`
  std::array<Row, Rule::samples_functions ? nshl : 0> rows_;
};

}  // namespace rotini::kernel
