#pragma once

#include <algorithm>
#include <cmath>

#include "element_kernels/tensor.hpp"
#include "phasta_core/algebra/matrix_value.hpp"
#include "phasta_core/basis/vertex_modes.hpp"
#include "phasta_core/space/element_block.hpp"
#include "phasta_core/space/gather_scatter.hpp"

namespace rotini::kernel {

/// `Lanes` consecutive elements of a block, one in each SIMD lane: the steps of an element loop
/// that do not depend on the equation.
template <Shape S, int Lanes>
class ElementBatch {
 public:
  static constexpr int dim = dimension_of(S);
  static constexpr int nshl = vertex_count(S);
  static constexpr int points = symmetric_rule_size(S);
  /// The quadrature points that share one Jacobian, and so one set of gradients.
  static constexpr int points_per_map = is_simplex(S) ? points : 1;
  static constexpr int maps = points / points_per_map;
  static_assert(ElementBlock::padding % Lanes == 0);

  using Real = simd::Pack<double, Lanes>;
  template <std::size_t Width>
  using Nodal = Vector<Vector<Real, Width>, nshl>;

  struct Map {
    Real determinant;
    Tensor<Real, dim> inverse;  ///< row k is ∇ξ_k
    Nodal<dim> gradients;       ///< ∇N_a
  };

  ElementBatch(const ElementBlock& block, int first, const double* coordinates)
      : ien_(&block.ien(first, 0)),
        stride_(block.stride()),
        first_(first),
        active_(std::min(Lanes, block.npro - first)),
        x_(gather<dim>(coordinates)) {}

  /// The lanes that hold real elements and not padding.
  [[nodiscard]] int active() const { return active_; }

  template <std::size_t Width>
  [[nodiscard]] Nodal<Width> gather(const double* field) const {
    return vector_of<nshl>([&](int a) {
      return Vector<Real, Width>{rotini::gather<Real, Width>(field, ien_ + flat(a, stride_))};
    });
  }

  template <std::size_t Width>
  void scatter(const Nodal<Width>& values, double* field) const {
    for (int a = 0; a < nshl; ++a) scatter_add(values[a], field, ien_ + flat(a, stride_), active_);
  }

  /// Adds the block, stored by columns, that couples test function a with trial function b.
  template <typename Block>
  void scatter(const Block& block, int a, int b, const MatrixTarget& matrix) const {
    scatter_add(block, matrix.values, matrix.entries + flat((a * nshl) + b, stride_, first_),
                active_);
  }

  /// Asks the cache for the blocks of test function a. The hardware cannot foresee them, and
  /// waiting for each would take as long as the arithmetic.
  template <int BlockSize>
  void prefetch(int a, const MatrixTarget& matrix) const {
    for (int b = 0; b < nshl; ++b) {
      const LocalIndex* const entries = matrix.entries + flat((a * nshl) + b, stride_, first_);
      for (int lane = 0; lane < Lanes; ++lane) {
        __builtin_prefetch(matrix.values + flat(entries[lane], BlockSize * BlockSize), 1);
      }
    }
  }

  [[nodiscard]] Map map(const VertexModes& modes) const {
    const auto tangents = vector_of<dim>([&](int k) {  // ∂x/∂ξ_k
      if constexpr (is_simplex(S)) {
        return x_[k + 1] - x_[0];
      } else {
        return sum_of<nshl - 1>(
            [&](int a) { return modes.gradient[a + 1][k] * (x_[a + 1] - x_[0]); });
      }
    });
    const auto cofactors = tensor_of<dim>([&](int k, int i) {
      if constexpr (dim == 2) {
        return k == i ? tangents[1 - k][1 - i] : -tangents[1 - k][1 - i];
      } else {
        const auto& next = tangents[(k + 1) % 3];
        const auto& last = tangents[(k + 2) % 3];
        return (next[(i + 1) % 3] * last[(i + 2) % 3]) - (next[(i + 2) % 3] * last[(i + 1) % 3]);
      }
    });
    const Real determinant = dot(tangents[0], cofactors[0]);
    const Tensor<Real, dim> inverse = (1.0 / determinant) * cofactors;
    const auto gradients = vector_of<nshl>([&](int a) {
      if constexpr (is_simplex(S)) {
        return a == 0 ? -1.0 * sum_of<dim>([&](int k) { return inverse[k]; }) : inverse[a - 1];
      } else {
        return sum_of<dim>([&](int k) { return modes.gradient[a][k] * inverse[k]; });
      }
    });
    return {determinant, inverse, gradients};
  }

  /// The metric G: (2/h)² times the identity on a cube of edge h.
  ///
  /// Simplex directions sum over all their barycentric coordinates, so G does not depend on the
  /// order of the vertices. The tetrahedron's factor is PHASTA's, whose prism takes only the two
  /// coordinates that leave its first vertex.
  [[nodiscard]] static Tensor<Real, dim> metric(const Map& map,
                                                [[maybe_unused]] bool by_first_vertex = false) {
    return tensor_of<dim>([&](int row, int column) {
      const auto square = [i = std::min(row, column), j = std::max(row, column)](const auto& g) {
        return g[i] * g[j];
      };
      if constexpr (is_simplex(S)) {
        constexpr double factor = dim == 2 ? 2.0 : 2.5198420997897464;  // 2^(4/3)
        return factor * sum_of<nshl>([&](int a) { return square(map.gradients[a]); });
      } else if constexpr (S == Shape::prism) {
        const auto& [r, s, zeta] = static_cast<const std::array<Vector<Real, 3>, 3>&>(map.inverse);
        const Real sides = square(r) + square(s);
        return (2.0 * (sides + (by_first_vertex ? sides : square(r + s)))) + square(zeta);
      } else {
        return sum_of<dim>([&](int k) { return square(map.inverse[k]); });
      }
    });
  }

  template <std::size_t Width>
  [[nodiscard]] static Vector<Real, Width> value(const Nodal<Width>& field,
                                                 const VertexModes& modes) {
    return sum_of<nshl>([&](int a) { return modes.value[a] * field[a]; });
  }

  /// Row c is the gradient of component c. The basis sums to one, so differences serve, and they
  /// give a constant no gradient at all.
  template <std::size_t Width>
  [[nodiscard]] static Vector<Vector<Real, dim>, Width> gradient(const Nodal<Width>& field,
                                                                 const Map& map) {
    return vector_of<Width>([&](int c) {
      return sum_of<nshl - 1>(
          [&](int a) { return (field[a + 1][c] - field[0][c]) * map.gradients[a + 1]; });
    });
  }

 private:
  const LocalIndex* ien_;
  int stride_;
  int first_;
  int active_;
  Nodal<dim> x_;
};

}  // namespace rotini::kernel
