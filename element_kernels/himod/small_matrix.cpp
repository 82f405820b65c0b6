#include "element_kernels/himod/small_matrix.hpp"

#include <cblas.h>
#include <lapacke.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace rotini {

SmallMatrix SmallMatrix::column(std::span<const double> values) {
  SmallMatrix result;
  result.rows_ = count(values);
  result.columns_ = 1;
  result.values_.assign(values.begin(), values.end());
  return result;
}

SmallMatrix SmallMatrix::diagonal(std::span<const double> values) {
  SmallMatrix result = column(values);
  result.columns_ = result.rows_;
  result.is_diagonal_ = true;
  return result;
}

double SmallMatrix::on_diagonal(int i) const {
  if (is_zero()) return 0;
  return is_diagonal_ ? values_[i] : (*this)(i, i);
}

SmallMatrix SmallMatrix::transposed() const {
  if (is_diagonal_) return *this;
  SmallMatrix result(columns_, rows_);
  for (int j = 0; j < columns_; ++j) {
    for (int i = 0; i < rows_; ++i) result(j, i) = (*this)(i, j);
  }
  return result;
}

void SmallMatrix::make_full() {
  if (!std::exchange(is_diagonal_, false)) return;
  const std::vector<double> kept = std::exchange(values_, std::vector<double>(flat(rows_, rows_)));
  for (int i = 0; i < rows_; ++i) (*this)(i, i) = kept[i];
}

void SmallMatrix::add(double scale, const SmallMatrix& other) {
  if (other.is_zero() || scale == 0) return;
  if (is_zero()) {
    *this = other;
    for (double& value : values_) value *= scale;
  } else if (other.is_diagonal_ && !is_diagonal_) {
    for (int i = 0; i < rows_; ++i) (*this)(i, i) += scale * other.values_[i];
  } else {
    if (!other.is_diagonal_) make_full();
    for (std::size_t k = 0; k < values_.size(); ++k) values_[k] += scale * other.values_[k];
  }
}

void SmallMatrix::add_product(double scale, const SmallMatrix& a, const SmallMatrix& b) {
  if (a.is_zero() || b.is_zero()) return;
  if (a.is_diagonal_ || b.is_diagonal_) {
    SmallMatrix product = a.is_diagonal_ ? b : a;
    for (int j = 0; j < (product.is_diagonal_ ? 1 : product.columns_); ++j) {
      for (int i = 0; i < product.rows_; ++i)
        product(i, j) *= a.is_diagonal_ ? a.values_[i] : b.values_[j];
    }
    return add(scale, product);
  }
  if (is_zero()) *this = SmallMatrix(a.rows_, b.columns_);
  make_full();
  if (columns_ == 1) {
    cblas_dgemv(CblasColMajor, CblasNoTrans, rows_, a.columns_, scale, a.values_.data(), rows_,
                b.values_.data(), 1, 1, values_.data(), 1);
  } else {
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rows_, columns_, a.columns_, scale,
                a.values_.data(), rows_, b.values_.data(), b.rows_, 1, values_.data(), rows_);
  }
}

void SmallMatrix::drop_negligible(double share) {
  if (is_zero() || is_diagonal_) return;
  std::vector<double> kept(rows_);
  double largest = 0;
  for (int i = 0; i < rows_; ++i) largest = std::max(largest, std::abs(kept[i] = (*this)(i, i)));
  for (int j = 0; j < columns_; ++j) {
    for (int i = 0; i < rows_; ++i) {
      if (i != j && !(std::abs((*this)(i, j)) <= share * largest)) return;
    }
  }
  *this = diagonal(kept);
}

SmallMatrix operator*(const SmallMatrix& a, const SmallMatrix& b) {
  SmallMatrix product;
  product.add_product(1, a, b);
  return product;
}

SmallFactors::SmallFactors(SmallMatrix matrix) : factors_(std::move(matrix)) {
  if (factors_.is_zero()) return;
  if (factors_.is_diagonal()) {
    for (double& value : factors_.values()) value = 1 / value;
    return;
  }
  const int size = factors_.rows();
  pivots_.resize(size);
  LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, size, size, factors_.values().data(), size, pivots_.data());
}

SmallMatrix SmallFactors::solve(SmallMatrix loads) const {
  if (factors_.is_diagonal()) return factors_ * loads;
  if (factors_.is_zero() || loads.is_zero()) {
    std::ranges::fill(loads.values(), std::nan(""));
    return loads;
  }
  loads.make_full();
  const int size = factors_.rows();
  LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', size, loads.columns(), factors_.values().data(), size,
                      pivots_.data(), loads.values().data(), size);
  return loads;
}

}  // namespace rotini
