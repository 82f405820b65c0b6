#pragma once

#include "element_kernels/bubbles/bubble_kernels.hpp"
#include "element_kernels/flow_physics.hpp"
#include "phasta_core/basis/reference_element.hpp"
#include "phasta_core/space/gather_scatter.hpp"

namespace rotini::kernel {

/// The cells of a block from `first` onwards, one in each lane, and their fields at the points of
/// `sextic_rule`.
///
/// The loops work with the cell's bubble B, and the Lagrange functions M_a that the other nodes
/// have without it. The M_a alone give the geometry, the velocity that advects, and MINI's
/// pressure.
template <Shape S, int Order>
class BubbleCell {
 public:
  using Real = simd::Full<double>;
  static constexpr std::size_t dim = dimension_of(S);
  static constexpr std::size_t width = dim + 1;
  static constexpr int nshl = Order == 1 ? dim + 2 : (1 << width) - 1;
  static constexpr int centre = nshl - 1;
  static constexpr int points = sextic_rule_size(S);

  template <std::size_t Width>
  using Nodal = Vector<Vector<Real, Width>, nshl>;

  struct Table {
    std::array<double, points> weights;
    std::array<std::array<double, nshl>, points> values;
    std::array<std::array<Vec3, nshl>, points> slopes;  ///< ∂/∂ξ
    std::array<double, centre> shares;                  ///< M_a at the centre
  };

  struct Geometry {
    Real weight;
    Tensor<Real, dim> inverse;  ///< row k is ∇ξ_k
    Vector<Real, dim> offset;   ///< x − x_c
    Real hoop;                  ///< 1/r round an axis, and otherwise zero
  };

  struct Flow {
    Vector<Real, dim> u;
    Vector<Real, dim> carrier;  ///< without the bubble, and relative to the mesh
    Tensor<Real, dim> grad_u;
    Real p;  ///< without g
    Real viscosity;
  };

  BubbleCell(const ElementBlock& block, int first) : block_(&block), first_(first) {}

  [[gnu::always_inline]] static const Table& table() {
    static const Table made = tabulate();
    return made;
  }

  [[nodiscard]] int active() const { return std::min(simd::lanes<Real>, block_->npro - first_); }

  template <std::size_t Width>
  [[nodiscard]] Vector<Real, Width> row(const double* of, int a) const {
    Vector<Real, Width> values;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    gather(of, &block_->ien(first_, a), values);
    return values;
  }

  template <std::size_t Width>
  void add_row(const Vector<Real, Width>& values, int a, double* to) const {
    scatter_add(values, to, &block_->ien(first_, a), active());
  }

  /// A table's rows, with the bubble's coefficients in place of the centre's vector.
  template <std::size_t Width>
  [[nodiscard]] Nodal<Width> coefficients(const double* of) const {
    Nodal<Width> rows;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    for (int a = 0; a < nshl; ++a) rows[a] = row<Width>(of, a);
    for (int a = 0; a < centre; ++a) {
      for (std::size_t i = 0; i < dim; ++i) rows[centre][i] -= table().shares[a] * rows[a][i];
    }
    return rows;
  }

  /// The sum over the first `Count` functions at point q.
  template <int Count, std::size_t Width>
  static Vector<Real, Width> value(const Nodal<Width>& field, int q) {
    Vector<Real, Width> sum{};
    for (int a = 0; a < Count; ++a) sum = sum + table().values[q][a] * field[a];
    return sum;
  }

  [[nodiscard]] std::array<Geometry, points> geometry(const BubbleInput& input) const {
    Nodal<dim> x = coefficients<dim>(input.coordinates);
    const Real first_radius = x[0][1];
    // Differences keep the digits of a small cell far from the origin.
    Vector<Real, dim> middle{};
    for (int a = centre - 1; a >= 0; --a) {
      x[a] = x[a] - x[0];
      middle = middle + table().shares[a] * x[a];
    }
    std::array<Geometry, points> all;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    InverseMap<Real, dim> map(slopes<centre>(x, 0));
    for (int q = 0; q < points; ++q) {
      if (Order > 1 && q > 0) map = InverseMap<Real, dim>(slopes<centre>(x, q));
      const Vector<Real, dim> position = value<centre>(x, q);
      all[q] = {table().weights[q] * map.determinant, map.rows, position - middle, Real{}};
      if (dim == 3 || !input.fluid.axisymmetric) continue;
      all[q].weight *= ring_length(first_radius + position[1]);
      all[q].hoop = 1.0 / (first_radius + position[1]);
    }
    return all;
  }

  [[nodiscard]] std::array<Flow, points> flow(const BubbleInput& input,
                                              const std::array<Geometry, points>& geometry) const {
    const Nodal<width> state = coefficients<width>(input.state);
    const bool moves = input.mesh_velocity != nullptr;
    const Nodal<dim> mesh_velocity = moves ? coefficients<dim>(input.mesh_velocity) : Nodal<dim>{};
    std::array<Flow, points> all;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    for (int q = 0; q < points; ++q) {
      const Vector<Real, width> outer = value<centre>(state, q);
      const Tensor<Real, dim> along = slopes<nshl>(state, q);
      Flow& at = all[q];
      at.u = head<dim>(outer) + table().values[q][centre] * head<dim>(state[centre]);
      at.carrier = moves ? head<dim>(outer) - value<centre>(mesh_velocity, q) : head<dim>(outer);
      at.grad_u = vector_of<dim>([&](int i) {
        return sum_of<dim>([&](int k) { return along[k][i] * geometry[q].inverse[k]; });
      });
      at.p = Order == 1 ? outer[dim] : state[centre][dim];
      at.viscosity = input.fluid.model.varies()
                         ? viscosity_at(at.grad_u, metric(geometry[q]), input.fluid)
                         : simd::broadcast<Real>(input.fluid.viscosity);
    }
    return all;
  }

  static Vector<Real, dim> gradient(const Geometry& at, int q, int a) {
    return sum_of<dim>([&](int k) { return table().slopes[q][a][k] * at.inverse[k]; });
  }

  /// Entry i is div(N e_i), for a function with this value and gradient.
  static Vector<Real, dim> divergence(const Geometry& at, double value,
                                      Vector<Real, dim> gradient) {
    if (dim == 2) gradient[1] += value * at.hoop;
    return gradient;
  }

  /// G of the spacing of the nodes.
  static Tensor<Real, dim> metric(const Geometry& at) {
    return double{Order * Order} * CellRule<S, Real>::metric({0, at.weight, at.inverse});
  }

 private:
  /// Row k is ∂/∂ξ_k of the vector that the rows begin with.
  template <int Count, std::size_t Width>
  static Tensor<Real, dim> slopes(const Nodal<Width>& field, int q) {
    Tensor<Real, dim> sum{};
    for (int a = 0; a < Count; ++a) {
      sum = vector_of<dim>(
          [&](int k) { return sum[k] + table().slopes[q][a][k] * head<dim>(field[a]); });
    }
    return sum;
  }

  [[gnu::noinline]] static Table tabulate() {
    const ReferenceElement& element = reference_element(S, {Order, true});
    Table made{};
    std::ranges::copy(element.shares_of_centre(), made.shares.begin());
    for (int q = 0; const auto& [point, weight] : sextic_rule(S)) {
      const auto [values, gradients] = element.lagrange_at(point);
      for (int a = 0; a < nshl; ++a) {
        const double share = a < centre ? made.shares[a] : 0;
        made.values[q][a] = values[a] + (share * values[centre]);
        made.slopes[q][a] = gradients[a] + share * gradients[centre];
      }
      made.weights[q++] = weight;
    }
    return made;
  }

  const ElementBlock* block_;
  int first_;
};

/// For Crouzeix and Raviart's element: the moments of the bubble that tie it to g.
template <Shape S>
struct GradientElimination {
  using Cell = BubbleCell<S, 2>;
  using Real = typename Cell::Real;
  static constexpr std::size_t dim = Cell::dim;

  GradientElimination(const std::array<typename Cell::Geometry, Cell::points>& geometry,
                      const BubbleInput& input) {
    Tensor<Real, dim> moments{};
    Real integral{};
    for (int q = 0; const auto& at : geometry) {
      const double value = Cell::table().values[q][Cell::centre];
      const Vector<Real, dim> gradient = Cell::gradient(at, q++, Cell::centre);
      const Vector<Real, dim> divergence = Cell::divergence(at, value, gradient);
      moments = vector_of<dim>(
          [&](int k) { return moments[k] + (at.weight * at.offset[k]) * divergence; });
      integral += at.weight * value;
      scale += at.weight * ((input.fluid.viscosity * dot(gradient, gradient)) +
                            (input.fluid.density * input.linearization.shift * value * value));
    }
    from_load = InverseMap<Real, dim>(moments).rows;
    scale /= -integral;
  }

  Tensor<Real, dim> from_load;  ///< g, from the bubble's momentum residual without it
  Real scale{};                 ///< of ∫ (x − x_c) div u in the centre's row
};

}  // namespace rotini::kernel
