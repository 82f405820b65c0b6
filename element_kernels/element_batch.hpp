#pragma once

#include <algorithm>

#include "element_kernels/tensor.hpp"
#include "phasta_core/algebra/matrix_value.hpp"
#include "phasta_core/space/element_block.hpp"
#include "phasta_core/space/gather_scatter.hpp"
#include "phasta_core/space/node_rows.hpp"

namespace rotini::kernel {

/// `Lanes` consecutive elements of a block, one in each SIMD lane: moves their values from and to
/// nodal tables and matrices.
template <Shape S, int Lanes, typename Number = simd::Pack<double, Lanes>>
class ElementBatch {
 public:
  static constexpr int nshl = vertex_count(S);
  static_assert(ElementBlock::padding % Lanes == 0);

  using Real = Number;
  template <std::size_t Width>
  using Nodal = Vector<Vector<Real, Width>, nshl>;

  ElementBatch(const ElementBlock& block, int first)
      : ien_(&block.ien(first, 0)),
        stride_(block.stride()),
        first_(first),
        active_(std::min(Lanes, block.npro - first)) {}

  /// The lanes that hold real elements and not padding.
  [[nodiscard]] int active() const { return active_; }

  /// Columns `Relative` onwards are taken from the first vertex, so that a small cell far from the
  /// origin keeps its digits.
  template <std::size_t Width, std::size_t Relative = Width>
  [[nodiscard]] Nodal<Width> gather(const double* field) const {
    Nodal<Width> values;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    if constexpr (is_single<Real>) {
      for (int a = 0; a < nshl; ++a)
        gather_single<Relative>(field, ien_ + flat(a, stride_), values[a], ien_);
    } else {
      for (int a = 0; a < nshl; ++a) rotini::gather(field, ien_ + flat(a, stride_), values[a]);
      // A simplex's kernels take those differences themselves.
      for (int a = nshl - 1; a >= 0 && !is_simplex(S); --a) {
        for (std::size_t c = Relative; c < Width; ++c) values[a][c] -= values[0][c];
      }
    }
    return values;
  }

  /// The same for rows in this batch's precision, where only the position can be relative.
  template <std::size_t Width, std::size_t Relative = Width>
    requires(!is_single<Real>)
  [[nodiscard]] Nodal<Width> gather(const NodeRows* rows) const {
    return gather<Width, Relative>(rows->full());
  }
  template <std::size_t Width, std::size_t Relative = Width>
    requires is_single<Real>
  [[nodiscard]] Nodal<Width> gather(const NodeRows* rows) const {
    constexpr std::size_t dim = dimension_of(S);
    static_assert(Relative == Width || Relative + dim == Width);
    Nodal<Width> values;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    Vector<Real, 2 * dim> origin{};
    for (int a = 0; a < nshl; ++a) {
      // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init)
      Vector<Real, NodeRows::single_width(Width, dim)> row;
      gather_single(rows->single(), ien_ + flat(a, stride_), row);
      if (a == 0) origin = vector_of<2 * dim>([&](int k) { return row[Width - dim + k]; });
#pragma GCC unroll 16
      for (std::size_t c = 0; c < Width; ++c) {
        values[a][c] = c < Relative ? row[c]
                                    : (row[c] - origin[c - Relative]) +
                                          (row[c + dim] - origin[c - Relative + dim]);
      }
    }
    return values;
  }

  template <std::size_t Width>
  void scatter(const Nodal<Width>& values, double* field) const {
    for (int a = 0; a < nshl; ++a) add_rows(values[a], field, ien_ + flat(a, stride_));
  }

  /// Adds the values, such as a block by columns, that couple test function a with trial function
  /// b.
  template <typename Values, typename T>
  void scatter(const Values& values, int a, int b, const EntryTarget<T>& matrix) const {
    add_rows(values, matrix.values, matrix.entries + flat((a * nshl) + b, stride_, first_));
  }

  /// Asks the cache for those blocks. The hardware cannot foresee them, and waiting for each would
  /// take as long as the arithmetic.
  template <int BlockSize>
  void prefetch(int a, int b, const MatrixTarget& matrix) const {
    const LocalIndex* const entries = matrix.entries + flat((a * nshl) + b, stride_, first_);
    for (int lane = 0; lane < Lanes; ++lane)
      __builtin_prefetch(matrix.values + flat(entries[lane], BlockSize * BlockSize), 1);
  }

 private:
  template <typename P, std::size_t Width, typename T>
  void add_rows(const std::array<P, Width>& values, T* table, const LocalIndex* rows) const {
    if constexpr (is_single<P>) {
      scatter_add_single(values, table, rows, active_);
    } else {
      scatter_add(values, table, rows, active_);
    }
  }

  const LocalIndex* ien_;
  int stride_;
  int first_;
  int active_;
};

}  // namespace rotini::kernel
