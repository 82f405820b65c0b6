#pragma once

#include <algorithm>
#include <numbers>

#include "element_kernels/tensor.hpp"
#include "phasta_core/basis/vertex_modes.hpp"

namespace rotini::kernel {

/// The inverse of a Jacobian, from its columns.
template <typename Real, std::size_t D>
struct InverseMap {
  explicit InverseMap(const Tensor<Real, D>& tangents)
      : rows(tensor_of<D>([&](int k, int i) {
          if constexpr (D == 2) {
            return k == i ? tangents[1 - k][1 - i] : -tangents[1 - k][1 - i];
          } else {
            const auto& next = tangents[(k + 1) % 3];
            const auto& last = tangents[(k + 2) % 3];
            return (next[(i + 1) % 3] * last[(i + 2) % 3]) -
                   (next[(i + 2) % 3] * last[(i + 1) % 3]);
          }
        })),
        determinant(dot(tangents[0], rows[0])) {
    rows = (1.0 / determinant) * rows;
  }

  Tensor<Real, D> rows;
  Real determinant;
};

/// ∇N_a from the rows ∇ξ_k, in their precision.
template <std::size_t Count, typename Real, std::size_t D>
inline Vector<Vector<Real, D>, Count> basis_gradients(const Tensor<Real, D>& inverse,
                                                      const VertexModes& modes) {
  return vector_of<Count>([&](int a) {
    return sum_of<D>(
        [&](int k) { return static_cast<simd::Element<Real>>(modes.gradient[a][k]) * inverse[k]; });
  });
}

/// Values, gradients and integrals of order-1 fields at the points of `symmetric_rule`.
///
/// In a quadrilateral, a hexahedron or a prism those points are the corners of a smaller copy of
/// the cell. A field is first sampled there, one direction at a time. A derivative at a point is
/// then one difference along an edge of the copy, as it is along an edge of a simplex. Only the
/// pyramid needs tables. Integrals against the basis take the same steps backwards.
template <Shape S, typename Real>
class CellRule {
 public:
  static constexpr std::size_t dim = dimension_of(S);
  static constexpr int nshl = vertex_count(S);
  static constexpr int points = symmetric_rule_size(S);
  /// The points that share one Jacobian, and so one weight and one set of gradients.
  static constexpr int points_per_map = is_simplex(S) ? points : 1;
  /// Map m has the points m onwards.
  static constexpr int maps = points / points_per_map;
  /// Whether the points are the corners of a smaller copy.
  static constexpr bool is_product = !is_simplex(S) && S != Shape::pyramid;
  /// Whether a tangent is formed for the basis of that copy, and then sampled. That rounds a few
  /// times as much, and would save a quadrilateral little.
  static constexpr bool samples_functions = is_product && dim == 3;
  /// Of that basis, or else of the cell's own, so many functions have a gradient at the points of a
  /// map, and the first so many of those have a value.
  static constexpr int functions_per_map = samples_functions ? dim + 1 : nshl;
  static constexpr int values_per_map = samples_functions ? 1 : nshl;

  template <std::size_t Width>
  using Nodal = Vector<Vector<Real, Width>, nshl>;

  struct Map {
    int index;
    Real weight;                ///< of each of its points, with the determinant
    Tensor<Real, dim> inverse;  ///< row k is ∇ξ_k
    Tensor<Real, dim> duals;    ///< row k is the gradient that a unit difference along k gives
  };

  CellRule() : CellRule(cell_table(S)) {}
  /// With the weights of `symmetric_rule`, and the corners of another copy as its points.
  explicit CellRule(const Tabulation& table) : table_(&table) {
    const auto& shares = table.modes[0].value;
    if constexpr (is_simplex(S)) {
      simplex_scale_ = shares[0] - shares[1];
    } else if constexpr (S == Shape::prism) {
      simplex_scale_ = shares[0] + shares[3] - shares[1] - shares[4];
      inset_ = shares[3] / (shares[0] + shares[3]);
    } else {
      inset_ = shares[1] / (shares[0] + shares[1]);
    }
    far_share_ = (1 - simplex_scale_) / (S == Shape::tetrahedron ? 4 : 3);
    per_edge_product_ = 1 / (edge_length(0) * edge_length(1) * (dim == 3 ? edge_length(2) : 1));
  }

  [[nodiscard]] const VertexModes& modes(int q) const { return table_->modes[q]; }

  /// For sums. With `{}`, GCC calls `memset`, and so must first save all registers.
  template <std::size_t Width>
  [[nodiscard]] static Nodal<Width> zeros() {
    return vector_of<nshl>([](int) { return vector_of<Width>([](int) { return Real{}; }); });
  }

  /// Turns nodal values into the form that the functions below take. It is its own transpose, so it
  /// also turns the sums of `add_value` and `add_flux` into integrals against the basis.
  template <std::size_t Width>
  void sample(Nodal<Width>& field) const {
    sample<Width>([&](int a) -> Vector<Real, Width>& { return field[a]; });
  }
  /// The same for rows that lie anywhere.
  template <std::size_t Width>
  void sample(const std::invocable<int> auto& row_of) const {
    if constexpr (is_product) {
#pragma GCC unroll 1
      for (std::size_t c = 0; c < Width; ++c) {
        auto column = vector_of<nshl>([&](int a) { return row_of(a)[c]; });
        sample_column(column);
#pragma GCC unroll 8
        for (int a = 0; a < nshl; ++a) row_of(a)[c] = column[a];
      }
    }
  }

  /// A nodal table's rows in an `ElementBatch`, sampled. Any coordinates for a map are in columns
  /// `First` onwards, and lose their origin.
  template <std::size_t Width, std::size_t First = Width, typename Batch>
  [[nodiscard]] Nodal<Width> sampled(const Batch& batch, const auto* table) const {
    Nodal<Width> values = batch.template gather<Width, First>(table);
    sample(values);
    return values;
  }

  /// Columns `First` onwards of a sampled field.
  template <std::size_t Width, std::size_t First = 0, std::size_t All>
  [[nodiscard]] Vector<Real, Width> value(const Nodal<All>& field, int q) const {
    return vector_of<Width>([&](int c) {
      if constexpr (is_product) {
        return field[q][First + c];
      } else if constexpr (is_simplex(S)) {
        return (far_share_ * sum_of<nshl>([&](int a) { return field[a][First + c]; })) +
               (simplex_scale_ * field[q][First + c]);
      } else {
        return sum_of<nshl>([&](int a) { return modes(q).value[a] * field[a][First + c]; });
      }
    });
  }

  /// With the coordinates in columns `First` onwards.
  template <std::size_t First = 0, std::size_t All>
  [[nodiscard]] Map map(const Nodal<All>& field, int m) const {
    const InverseMap<Real, dim> inverse(
        tensor_of<dim>([&](int k, int i) { return difference(field, First + i, m, k); }));

    return {.index = m,
            .weight = (table_->weights[m] * per_edge_product_) *
                      simd::max(inverse.determinant, -inverse.determinant),
            .inverse = vector_of<dim>([&](int k) { return edge_length(k) * inverse.rows[k]; }),
            .duals = inverse.rows};
  }

  /// Row c is the gradient of column `First` + c. A constant has none at all.
  template <std::size_t Width, std::size_t First = 0, std::size_t All>
  [[nodiscard]] Vector<Vector<Real, dim>, Width> gradient(const Nodal<All>& field,
                                                          const Map& map) const {
    return vector_of<Width>([&](int c) {
      return sum_of<dim>(
          [&](int k) { return difference(field, First + c, map.index, k) * map.duals[k]; });
    });
  }

  /// Adds N_a `term` at point q to the first columns of `sums`.
  template <std::size_t Width, std::size_t All>
  void add_value(const Vector<Real, Width>& term, int q, Nodal<All>& sums) const {
    const auto add = [&](int a, double share) {
#pragma GCC unroll 8
      for (std::size_t c = 0; c < Width; ++c) sums[a][c] += share * term[c];
    };
    if constexpr (is_product) {
      add(q, 1);
    } else {
#pragma GCC unroll 8
      for (int a = 0; a < nshl; ++a) {
        add(a, is_simplex(S) ? far_share_ + (a == q ? simplex_scale_ : 0) : modes(q).value[a]);
      }
    }
  }

  /// Adds ∇N_a·`flux[c]` to column c of `sums`.
  template <std::size_t Width>
  void add_flux(const Vector<Vector<Real, dim>, Width>& flux, const Map& map,
                Nodal<Width>& sums) const {
#pragma GCC unroll 3
    for (std::size_t k = 0; k < dim; ++k) {
      const auto along = vector_of<Width>([&](int c) { return dot(flux[c], map.duals[k]); });
      if constexpr (S == Shape::pyramid) {
        sums = vector_of<nshl>(
            [&](int a) { return sums[a] + modes(map.index).gradient[a][k] * along; });
      } else {
        const auto [from, to] = edges[map.index][k];
        sums[from] = sums[from] - along;
        sums[to] = sums[to] + along;
      }
    }
  }

  /// Function i of those of map m, from the map's `duals`.
  [[nodiscard]] Vector<Real, dim> function_gradient(int m, int i,
                                                    const Tensor<Real, dim>& duals) const {
    return sum_of<dim>([&](int k) {
      if constexpr (S == Shape::pyramid || S == Shape::quadrilateral) {
        return (modes(m).gradient[i][k] * edge_length(k)) * duals[k];
      } else {
        return signs[m][i][k] * duals[k];
      }
    });
  }
  [[nodiscard]] double function_value(int q, int i) const {
    return samples_functions ? 1 : modes(q).value[i];
  }

  /// The metric G: (2/h)² times the identity on a cube of edge h.
  ///
  /// Simplex directions sum over all their barycentric coordinates, so G does not depend on the
  /// order of the vertices. The tetrahedron's factor is PHASTA's, whose prism takes only the two
  /// coordinates that leave its first vertex.
  [[nodiscard]] static Tensor<Real, dim> metric(const Map& map,
                                                [[maybe_unused]] bool by_first_vertex = false) {
    const Tensor<Real, dim>& inverse = map.inverse;
    return tensor_of<dim>([&](int row, int column) {
      const auto square = [i = std::min(row, column), j = std::max(row, column)](const auto& g) {
        return g[i] * g[j];
      };
      if constexpr (S == Shape::prism) {
        const Real sides = square(inverse[0]) + square(inverse[1]);
        return (2.0 * (sides + (by_first_vertex ? sides : square(inverse[0] + inverse[1])))) +
               square(inverse[2]);
      } else {
        const Real squares = sum_of<dim>([&](int k) { return square(inverse[k]); });
        if constexpr (!is_simplex(S)) return squares;
        constexpr double factor = dim == 2 ? 2.0 : 2.5198420997897464;  // 2^(4/3)
        return factor * (squares + square(sum_of<dim>([&](int k) { return inverse[k]; })));
      }
    });
  }

 private:
  /// Of the copy's edges along ξ_k.
  [[nodiscard]] double edge_length(int k) const {
    if (!is_product) return 1;
    return S == Shape::prism && k < 2 ? simplex_scale_ : 2 - (4 * inset_);
  }

  struct Edge {
    int from;
    int to;
  };

  /// For each map, the edge along each ξ_k. Vertices go round a quadrilateral, and then round the
  /// next one.
  static constexpr auto edges = [] {
    std::array<std::array<Edge, 3>, maps> table{};
    for (int q = 0; q < maps; ++q) {
      const int layer_size = S == Shape::prism ? 3 : 4;
      const int corner = q % layer_size;
      const int first = q - corner;
      table[q] = {{{first, first + 1}, {first, first + 2}, {corner, corner + layer_size}}};
      if (is_simplex(S)) table[q][2] = {0, 3};
      if (is_simplex(S) || S == Shape::prism) continue;
      if (corner >= 2) table[q][0] = {first + 3, first + 2};
      table[q][1] =
          corner == 1 || corner == 2 ? Edge{first + 1, first + 2} : Edge{first, first + 3};
    }
    return table;
  }();

 public:
  /// For each map, the vertices of those functions that it has.
  static constexpr auto functions = [] {
    std::array<std::array<int, functions_per_map>, maps> table{};
    for (int m = 0; m < maps; ++m) {
      int size = 0;
      if (samples_functions) table[m][size++] = m;
      for (int a = 0; a < nshl; ++a) {
        const auto ends_at = [a](const Edge& edge) { return edge.from == a || edge.to == a; };
        if (!samples_functions ||
            (a != m && std::any_of(edges[m].begin(), edges[m].begin() + dim, ends_at)))
          table[m][size++] = a;
      }
    }
    return table;
  }();

 private:
  /// The difference of each of those along each ξ_k.
  static constexpr auto signs = [] {
    std::array<std::array<std::array<float, dim>, functions_per_map>, maps> table{};
    for (int m = 0; m < maps; ++m) {
      for (int i = 0; i < functions_per_map; ++i) {
        for (std::size_t k = 0; k < dim; ++k) {
          const int a = functions[m][i];
          table[m][i][k] = a == edges[m][k].to ? 1 : a == edges[m][k].from ? -1 : 0;
        }
      }
    }
    return table;
  }();

  template <std::size_t All>
  [[nodiscard]] Real difference(const Nodal<All>& field, std::size_t c, int m, int k) const {
    if constexpr (S == Shape::pyramid) {
      return sum_of<nshl - 1>(
          [&](int a) { return modes(m).gradient[a + 1][k] * (field[a + 1][c] - field[0][c]); });
    } else {
      return field[edges[m][k].to][c] - field[edges[m][k].from][c];
    }
  }

  void sample_column(Vector<Real, nshl>& column) const {
#pragma GCC unroll 3
    for (std::size_t k = S == Shape::prism ? 2 : 0; k < dim; ++k) {
#pragma GCC unroll 8
      for (int a = 0; a < nshl; ++a) {
        if (edges[a][k].from != a) continue;

        const Real change = column[edges[a][k].to] - column[a];
        column[a] += inset_ * change;
        column[edges[a][k].to] -= inset_ * change;
      }
    }
    if constexpr (S == Shape::prism) {
      column = vector_of<nshl>([&](int a) {
        return (far_share_ * sum_of<3>([&](int b) { return column[a - (a % 3) + b]; })) +
               (simplex_scale_ * column[a]);
      });
    }
  }

  const Tabulation* table_;
  double simplex_scale_ =
      1;  ///< the size of the copy over that of the cell, in a triangle or a tetrahedron
  double far_share_ = 0;
  double inset_ = 0;  ///< of the copy from each end of a line, as a fraction of it
  double per_edge_product_ = 1;
};

/// `CellRule::metric` of the reference cell itself.
inline Mat3 reference_metric(Shape shape) {
  Mat3 result;
  const auto take_if_shape = [&]<Shape S>() {
    constexpr std::size_t dim = dimension_of(S);
    const auto metric = CellRule<S, double>::metric(
        {.inverse = tensor_of<dim>([](int i, int j) { return i == j ? 1.0 : 0.0; })});
    for (std::size_t k = 0; S == shape && k < dim * dim; ++k)
      result[k / dim][k % dim] = metric[k / dim][k % dim];
  };
  [&]<std::size_t... I>(std::index_sequence<I...>) {
    (take_if_shape.template operator()<all_shapes[I]>(), ...);
  }(std::make_index_sequence<all_shapes.size()>{});
  return result;
}

}  // namespace rotini::kernel
