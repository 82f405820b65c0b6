#pragma once

#include <algorithm>

#include "element_kernels/tensor.hpp"
#include "phasta_core/algebra/matrix_value.hpp"
#include "phasta_core/space/element_block.hpp"
#include "phasta_core/space/gather_scatter.hpp"

namespace rotini::kernel {

/// `Lanes` consecutive elements of a block, one in each SIMD lane: moves their values from and to
/// nodal tables and matrices.
template <Shape S, int Lanes>
class ElementBatch {
 public:
  static constexpr int nshl = vertex_count(S);
  static_assert(ElementBlock::padding % Lanes == 0);

  using Real = simd::Pack<double, Lanes>;
  template <std::size_t Width>
  using Nodal = Vector<Vector<Real, Width>, nshl>;

  ElementBatch(const ElementBlock& block, int first)
      : ien_(&block.ien(first, 0)),
        stride_(block.stride()),
        first_(first),
        active_(std::min(Lanes, block.npro - first)) {}

  /// The lanes that hold real elements and not padding.
  [[nodiscard]] int active() const { return active_; }

  template <std::size_t Width>
  [[nodiscard]] Nodal<Width> gather(const double* field) const {
    Nodal<Width> values;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    for (int a = 0; a < nshl; ++a) rotini::gather(field, ien_ + flat(a, stride_), values[a]);
    return values;
  }

  template <std::size_t Width>
  void scatter(const Nodal<Width>& values, double* field) const {
    for (int a = 0; a < nshl; ++a) scatter_add(values[a], field, ien_ + flat(a, stride_), active_);
  }

  /// Adds the values, such as a block by columns, that couple test function a with trial function
  /// b.
  template <typename Values, typename T>
  void scatter(const Values& values, int a, int b, const EntryTarget<T>& matrix) const {
    scatter_add(values, matrix.values, matrix.entries + flat((a * nshl) + b, stride_, first_),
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

 private:
  const LocalIndex* ien_;
  int stride_;
  int first_;
  int active_;
};

}  // namespace rotini::kernel
