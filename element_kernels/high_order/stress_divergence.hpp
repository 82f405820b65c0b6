#pragma once

#include "element_kernels/high_order/grid_batch.hpp"
#include "phasta_core/space/symmetric.hpp"

namespace rotini::kernel {

/// div S, from S at all points of the grid. That is exact for a polynomial flow, on any straight
/// cell.
template <typename T, std::size_t D>
class StressDivergence {
 public:
  using Real = typename GridNumbers<T>::Real;
  explicit StressDivergence(int points) : stress_(points) {}

  void set(int q, const Tensor<Real, D>& stress) {
    stress_[q] =
        vector_of<size>([&](int k) { return stress[symmetric_row(k)][symmetric_column(k)]; });
  }
  void differentiate(const GridDerivatives<GridScalar<T>>& derivatives) {
    stress_.differentiate(derivatives);
  }
  Vector<Real, D> operator()(int q, const Tensor<Real, D>& inverse) const {
    return vector_of<D>([&](int i) {
      return sum_of<D * D>([&](int n) {
        return stress_.slope(n / D, q)[symmetric_index(i, n % D)] * inverse[n / D][n % D];
      });
    });
  }

 private:
  static constexpr std::size_t size = symmetric_size(D);
  GridField<T, D, size> stress_;
};

}  // namespace rotini::kernel
