#pragma once

#include <array>

#include "phasta_core/support/dual.hpp"
#include "phasta_core/support/geometry.hpp"

/// Small vectors and tensors whose entries are SIMD packs.
namespace rotini::kernel {

template <typename Real, std::size_t N>
struct Vector : std::array<Real, N> {};

/// By rows.
template <typename Real, std::size_t N>
using Tensor = Vector<Vector<Real, N>, N>;

/// The vector with entries `entry(i)`.
template <std::size_t N, typename Function>
inline auto vector_of(const Function& entry) {
  return [&]<int... I>(std::integer_sequence<int, I...>) {
    return Vector<decltype(entry(0)), N>{{{entry(I)...}}};
  }(std::make_integer_sequence<int, N>{});
}

template <std::size_t N, typename Function>
inline auto tensor_of(const Function& entry) {
  return vector_of<N>([&](int i) { return vector_of<N>([&](int j) { return entry(i, j); }); });
}

inline Tensor<double, 3> as_tensor(const Mat3& m) {
  return tensor_of<3>([&](int i, int j) { return m[i][j]; });
}

/// Σ term(i) for i < N.
template <std::size_t N, typename Function>
inline auto sum_of(const Function& term) {
  return [&]<int... I>(std::integer_sequence<int, I...>) {
    return (... + term(I));
  }(std::make_integer_sequence<int, N>{});
}

template <typename T, std::size_t N>
inline Vector<T, N> operator+(const Vector<T, N>& a, const Vector<T, N>& b) {
  return vector_of<N>([&](int i) { return a[i] + b[i]; });
}

template <typename T, std::size_t N>
inline Vector<T, N> operator-(const Vector<T, N>& a, const Vector<T, N>& b) {
  return vector_of<N>([&](int i) { return a[i] - b[i]; });
}

template <typename Scale, typename T, std::size_t N>
inline Vector<T, N> operator*(const Scale& scale, const Vector<T, N>& a) {
  return vector_of<N>([&](int i) { return scale * a[i]; });
}

template <typename Real, std::size_t N>
inline Real dot(const Vector<Real, N>& a, const Vector<Real, N>& b) {
  return sum_of<N>([&](int i) { return a[i] * b[i]; });
}

/// m a
template <typename Real, std::size_t N>
inline Vector<Real, N> times(const Tensor<Real, N>& m, const Vector<Real, N>& a) {
  return vector_of<N>([&](int i) { return dot(m[i], a); });
}

/// mᵀ a
template <typename Real, std::size_t N>
inline Vector<Real, N> transposed_times(const Tensor<Real, N>& m, const Vector<Real, N>& a) {
  return sum_of<N>([&](int i) { return a[i] * m[i]; });
}

template <typename Real, std::size_t N>
inline Real trace(const Tensor<Real, N>& m) {
  return sum_of<N>([&](int i) { return m[i][i]; });
}

/// m : m
template <typename Real, std::size_t N>
inline Real squared_norm(const Tensor<Real, N>& m) {
  return sum_of<N>([&](int i) { return dot(m[i], m[i]); });
}

/// a·G a, using the symmetry of G.
template <typename Real, std::size_t D>
inline Real squared_length(const Vector<Real, D>& a, const Tensor<Plain<Real>, D>& metric) {
  return sum_of<D>([&](int i) {
    Real row = metric[i][i] * a[i];
    for (int j = 0; j < i; ++j) row += (2.0 * metric[i][j]) * a[j];
    return row * a[i];
  });
}

/// The first M entries.
template <std::size_t M, typename Real, std::size_t N>
inline Vector<Real, M> head(const Vector<Real, N>& a) {
  return vector_of<M>([&](int i) { return a[i]; });
}

/// `a` with one more entry.
template <typename Real, std::size_t N>
inline Vector<Real, N + 1> extended(const Vector<Real, N>& a, const Real& last) {
  return vector_of<N + 1>([&](std::size_t i) { return i < N ? a[i % N] : last; });
}

/// A pack, a vector or a tensor in the precision T.
template <typename T, typename Real>
inline auto rounded(const Real& a) {
  return simd::convert<T>(a);
}

template <typename T, typename Entry, std::size_t N>
inline auto rounded(const Vector<Entry, N>& a) {
  return vector_of<N>([&](int i) { return rounded<T>(a[i]); });
}

/// A pack, a vector or a tensor with this derivative.
template <typename Real>
inline Dual<Real> with_slope(const Real& value, const Real& slope) {
  return {value, slope};
}

template <typename Entry, std::size_t N>
inline auto with_slope(const Vector<Entry, N>& value, const Vector<Entry, N>& slope) {
  return vector_of<N>([&](int i) { return with_slope(value[i], slope[i]); });
}

template <typename T>
inline auto without_slope(const T& value) {
  return with_slope(value, T{});
}

template <typename Real>
inline Real slope_of(const Dual<Real>& a) {
  return a.slope;
}

template <typename Entry, std::size_t N>
inline auto slope_of(const Vector<Entry, N>& a) {
  return vector_of<N>([&](int i) { return slope_of(a[i]); });
}

}  // namespace rotini::kernel
