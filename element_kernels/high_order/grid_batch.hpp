#pragma once

#include <bit>

#include "element_kernels/cell_rule.hpp"
#include "phasta_core/algebra/matrix_value.hpp"
#include "phasta_core/basis/gauss_grid.hpp"
#include "phasta_core/space/gather_scatter.hpp"
#include "phasta_core/space/high_order_block.hpp"

namespace rotini::kernel {

/// The grids' loops work in a T that is double, float or `simd::FullSingle`. These are its pack,
/// and the type of each lane.
template <typename T>
struct GridNumbers {
  using Real = simd::Full<T>;
  using Scalar = T;
};
template <>
struct GridNumbers<simd::FullSingle> {
  using Real = simd::FullSingle;
  using Scalar = float;
};
template <typename T>
using GridScalar = typename GridNumbers<T>::Scalar;

/// Packs as the sweeps take them.
template <typename T>
simd::Full<GridScalar<T>>* for_sweeps(typename GridNumbers<T>::Real* packs) {
  return reinterpret_cast<simd::Full<GridScalar<T>>*>(packs);
}

/// A field at the points of a `GaussGrid`, in as many elements as a register has lanes.
///
/// It first holds the values and their derivatives. A kernel then overwrites each point with the
/// factors of the test functions and of their derivatives.
template <typename T, std::size_t D, std::size_t Width>
class GridField {
 public:
  using Real = typename GridNumbers<T>::Real;
  using Scalar = GridScalar<T>;
  using Row = Vector<Real, Width>;
  using Gradient = Vector<Vector<Real, D>, Width>;

  explicit GridField(int points) : values_(points) {
    for (std::vector<Row>& slope : slopes_) slope.resize(points);
  }

  [[nodiscard]] Row& operator[](int q) { return values_[q]; }
  [[nodiscard]] simd::Full<Scalar>* data() { return for_sweeps<T>(values_[0].data()); }

  void differentiate(const GridDerivatives<Scalar>& derivatives) {
    for (std::size_t k = 0; k < D; ++k)
      derivatives.differentiate(k, data(), for_sweeps<T>(slopes_[k][0].data()), Width);
  }
  /// ∂/∂η_k
  [[nodiscard]] const Row& slope(int k, int q) const { return slopes_[k][q]; }
  /// Row c is the gradient of column c. Row k of `inverse` is ∇η_k.
  [[nodiscard]] Gradient gradient(int q, const Tensor<Real, D>& inverse) const {
    return vector_of<Width>(
        [&](int c) { return sum_of<D>([&](int k) { return slopes_[k][q][c] * inverse[k]; }); });
  }

  /// Sets the integrand w·`source` + ∇w : `fluxes` of a point.
  void set_terms(int q, const Row& source, const Gradient& fluxes, const Tensor<Real, D>& inverse,
                 const Real& weight) {
    values_[q] = weight * source;
    for (std::size_t k = 0; k < D; ++k) {
      const Vector<Real, D> dual = weight * inverse[k];
      slopes_[k][q] = vector_of<Width>([&](int c) { return dot(fluxes[c], dual); });
    }
  }
  /// Integrates those terms against each function of a basis.
  void integrate(const GridDerivatives<Scalar>& derivatives, GridBasis<Scalar>& basis,
                 simd::Full<Scalar>* sums) {
    for (std::size_t k = 0; k < D; ++k)
      derivatives.add_transposed(k, for_sweeps<T>(slopes_[k][0].data()), data(), Width);
    basis.integrate(data(), sums, Width);
  }

 private:
  std::vector<Row> values_;
  std::array<std::vector<Row>, D> slopes_;
};

/// The map from η to x at the points of a grid, for one batch of elements at a time.
template <std::size_t D, typename T = double>
class GridMap {
 public:
  using Real = typename GridNumbers<T>::Real;

  struct Point {
    Tensor<Real, D> inverse;  ///< row k is ∇η_k
    Real weight;              ///< with the determinant
  };

  /// For the blocks that are like this one.
  GridMap(const GaussGrid& grid, const HighOrderBlock& block)
      : basis_(grid, reference_element(block.shape, block.map_order).modes()),
        coefficients_(block.map.size() / block.stride()),
        positions_(grid.size()),
        points_(grid.size()) {
    const Mat3 of_reference = reference_metric(block.shape);
    const double scale = std::pow(block.element->order(), 2);
    for (const GaussGrid::Point& point : grid.points) {
      weights_.push_back(point.weight);
      const Mat3 metric = transposed(point.tangents) * of_reference * point.tangents;
      metrics_.push_back({scale * metric[0], scale * metric[1], scale * metric[2]});
    }
  }

  void set(const HighOrderBlock& block, int first,
           const GridDerivatives<GridScalar<T>>& derivatives) {
    for (int k = 0; k < count(coefficients_); ++k) {
      coefficients_[k] = simd::load<Real>(&block.map[flat(k, block.stride(), first)]);
    }
    basis_.interpolate(for_sweeps<T>(coefficients_.data()), positions_.data(), D);
    positions_.differentiate(derivatives);
    for (int q = 0; q < count(points_); ++q) {
      const InverseMap<Real, D> map(vector_of<D>([&](int k) { return positions_.slope(k, q); }));
      points_[q] = {map.rows, weights_[q] * map.determinant};
    }
  }

  [[nodiscard]] const Point& operator[](int q) const { return points_[q]; }
  /// The way to point q from each element's first vertex.
  [[nodiscard]] const Vector<Real, D>& offset(int q) { return positions_[q]; }

  /// `CellRule::metric` times the square of the order: that of a cell of order 1 with as fine a
  /// spacing.
  [[nodiscard]] Tensor<Real, D> metric(int q) const {
    const Tensor<Real, D>& inverse = points_[q].inverse;
    const auto mixed = vector_of<D>(
        [&](int k) { return sum_of<D>([&](int l) { return metrics_[q][k][l] * inverse[l]; }); });
    return tensor_of<D>([&](int i, int j) {
      return sum_of<D>(
          [&](int k) { return inverse[k][std::min(i, j)] * mixed[k][std::max(i, j)]; });
    });
  }

 private:
  GridBasis<GridScalar<T>> basis_;
  std::vector<Real> coefficients_;
  GridField<T, D, D> positions_;
  std::vector<Point> points_;
  std::vector<double> weights_;
  std::vector<Mat3> metrics_;  ///< of the reference cell, along η
};

/// Keeps a struct of packs for a tangent: that at point q of so many, in the elements from `first`
/// onwards. A batch in double precision fills half the lanes of one in single precision.
template <template <typename, std::size_t> class Point, typename Real, std::size_t D>
void freeze(const Point<Real, D>& point, int points, int q, int first,
            std::vector<simd::Full<MatrixValue>>& frozen) {
  constexpr int size = sizeof(point) / sizeof(Real);
  constexpr int low_lanes = simd::lanes<simd::Full<MatrixValue>>;
  auto* target = &frozen[flat((first / low_lanes * points) + q, size)];
  for (const Real& value : std::bit_cast<std::array<Real, size>>(point)) {
    simd::store(simd::convert<MatrixValue>(value),
                reinterpret_cast<MatrixValue*>(target++) + (first % low_lanes));
  }
}

}  // namespace rotini::kernel
