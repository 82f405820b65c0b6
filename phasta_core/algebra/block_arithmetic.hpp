#pragma once

#include <array>
#include <cmath>
#include <type_traits>

#include "phasta_core/algebra/matrix_value.hpp"
#include "phasta_core/support/error.hpp"
#include "phasta_core/support/simd.hpp"

/// Arithmetic on the B×B blocks of a sparse matrix, with one column in one register.
namespace rotini::block {

inline constexpr int max_size = 4;

/// A column is always read as `max_size` values, so arrays of blocks end in this many spare ones.
inline constexpr int overhang = max_size - 1;

template <typename T>
using Column = simd::Pack<T, max_size>;

/// Calls `function` with the block size as a compile-time constant.
template <typename Function>
void with_size(int size, const Function& function) {
  if (size == 3) return function(std::integral_constant<int, 3>{});
  require(size == 4, "no kernel has this block size");
  return function(std::integral_constant<int, 4>{});
}

inline BlockValues zeros(LocalIndex blocks, int size) {
  return BlockValues(flat(blocks, size * size, overhang));
}

/// Lanes beyond B hold other entries of the array, and never reach a result.
template <int B, typename T>
[[gnu::always_inline]] inline Column<T> column(const MatrixValue* block, int j) {
  const auto stored = simd::load<Column<MatrixValue>>(block + flat(j, B));
  return Column<T>{stored[0], stored[1], stored[2], stored[3]};
}

template <int B, typename P>
[[gnu::always_inline]] inline void store(const P& values, simd::Element<P>* target) {
  if constexpr (B == max_size) {
    simd::store(values, target);
  } else {
    for (int i = 0; i < B; ++i) target[i] = values[i];
  }
}

template <int B, typename T>
[[gnu::always_inline]] inline Column<T> load(const T* x) {
  return Column<T>{x[0], x[1], x[2], B > 3 ? x[B - 1] : 0};
}

/// block · x, in the precision T.
template <int B, typename T, typename Vector>
[[gnu::always_inline]] inline Column<T> times(const MatrixValue* block, const Vector& x) {
  const Column<T> first = (column<B, T>(block, 0) * x[0]) + (column<B, T>(block, 1) * x[1]);
  if constexpr (B == 3) {
    return first + (column<B, T>(block, 2) * x[2]);
  } else {
    return first + ((column<B, T>(block, 2) * x[2]) + (column<B, T>(block, 3) * x[3]));
  }
}

/// Σ blocks[k] · x[columns[k]] over `length` blocks in a row.
template <int B>
[[gnu::always_inline]] inline Column<double> row_times(const MatrixValue* blocks,
                                                       const LocalIndex* columns, int length,
                                                       const double* x) {
  Column<double> sum{};
  for (int k = 0; k < length; ++k) {
    sum += times<B, double>(blocks + flat(k, B * B), x + flat(columns[k], B));
  }
  return sum;
}

/// Gauss–Jordan elimination in double precision. It does not pivot: velocity comes before pressure,
/// which makes the pressure's pivot a Schur complement, and units that differ do no harm.
template <int B>
void invert(MatrixValue* block) {
  std::array<Column<double>, B> columns{};
  for (int j = 0; j < B; ++j) columns[j] = column<B, double>(block, j);
#pragma GCC unroll 4
  for (int k = 0; k < B; ++k) {
    const double reciprocal = 1 / columns[k][k];
    columns[k][k] = 1;
    columns[k] *= reciprocal;
#pragma GCC unroll 4
    for (int j = 0; j < B; ++j) {
      if (j == k) continue;
      const double factor = columns[j][k];
      columns[j][k] = 0;
      columns[j] -= factor * columns[k];
    }
  }
  for (int j = 0; j < B; ++j) store<B>(simd::convert<MatrixValue>(columns[j]), block + flat(j, B));
}

}  // namespace rotini::block
