#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <type_traits>

#include "phasta_core/algebra/matrix_value.hpp"
#include "phasta_core/support/error.hpp"
#include "phasta_core/support/simd.hpp"

/// Arithmetic on the B×B blocks of a sparse matrix, with one column in one register.
namespace rotini::block {

inline constexpr int max_size = 4;

/// Loads take 16 bytes at a time, so arrays of blocks end in this many spare values.
inline constexpr int overhang = 8;

template <typename T>
using Column = simd::Pack<T, max_size>;

/// Lanes beyond B hold other entries of the array, and never reach a result.
template <int B>
using Columns = std::array<Column<MatrixValue>, B>;

/// Calls `function` with the block size as a compile-time constant.
template <typename Function>
void with_size(int size, const Function& function) {
  if (size == 3) return function(std::integral_constant<int, 3>{});
  require(size == 4, "no kernel has this block size");
  return function(std::integral_constant<int, 4>{});
}

/// The same for the kernels that serve a single unknown too.
template <typename Function>
void with_any_size(int size, const Function& function) {
  return size == 1 ? function(std::integral_constant<int, 1>{}) : with_size(size, function);
}

inline BlockValues zeros(LocalIndex blocks, int size) {
  return BlockValues(flat(blocks, size * size, overhang));
}

template <int B>
[[gnu::always_inline]] inline Column<MatrixValue> column(const MatrixValue* block, int j) {
  return simd::load<Column<MatrixValue>>(block + flat(j, B));
}

template <int B>
[[gnu::always_inline]] inline Column<MatrixValue> column(const ShortValue* block, int j) {
  static_assert(std::endian::native == std::endian::little);
  using Shorts = simd::Pack<ShortValue, 2 * max_size>;
  return std::bit_cast<Column<MatrixValue>>(
      simd::zip<0>(Shorts{}, simd::load<Shorts>(block + flat(j, B))));
}

template <int B, typename Value>
[[gnu::always_inline]] inline Columns<B> columns(const Value* block) {
  Columns<B> result{};
  for (int j = 0; j < B; ++j) result[j] = column<B>(block, j);
  if constexpr (B == max_size && std::is_same_v<Value, ShortValue>) {
    using Shorts = simd::Pack<ShortValue, 2 * max_size>;
    for (int j = 1; j < B; j += 2) {  // from the same load as the column before
      result[j] = std::bit_cast<Column<MatrixValue>>(
          simd::zip<1>(Shorts{}, simd::load<Shorts>(block + flat(j - 1, B))));
    }
  }
  return result;
}

/// The nearest values that a `Value` can hold.
template <typename Value>
[[gnu::always_inline]] inline Column<MatrixValue> rounded(const Column<MatrixValue>& values) {
  if constexpr (std::is_same_v<Value, MatrixValue>) return values;
  const auto bits = std::bit_cast<Column<std::uint32_t>>(values);
  return std::bit_cast<Column<MatrixValue>>((bits + 0x8000U) & 0xFFFF0000U);
}

template <int B, typename P>
[[gnu::always_inline]] inline void store(const P& values, simd::Element<P>* target) {
  std::memcpy(target, &values, B * sizeof(*target));
}

template <int B>
[[gnu::always_inline]] inline void store_all(const Columns<B>& values, MatrixValue* block) {
  for (int j = 0; j < B; ++j) store<B>(values[j], block + flat(j, B));
}

template <int B>
[[gnu::always_inline]] inline void store_all(const Columns<B>& values, ShortValue* block) {
  for (int j = 0; j < B; ++j) {
    const auto halves =
        std::bit_cast<simd::Pack<ShortValue, 2 * max_size>>(rounded<ShortValue>(values[j]));
    store<B>(simd::unzip<1>(halves, halves), block + flat(j, B));
  }
}

template <int B, typename T>
[[gnu::always_inline]] inline Column<T> load(const T* x) {
  if constexpr (B == max_size) return simd::load<Column<T>>(x);
  if constexpr (B == 1) return Column<T>{x[0], 0, 0, 0};
  return Column<T>{x[0], x[1], x[2], 0};
}

/// block · x
template <int B, typename Vector>
[[gnu::always_inline]] inline Column<MatrixValue> times(const Columns<B>& block, const Vector& x) {
  return [&]<int... J>(std::integer_sequence<int, J...>) {
    if constexpr (std::is_pointer_v<Vector>) {
      return (... + (block[J] * x[J]));
    } else {
      return (... + (block[J] * simd::shuffle<max_size, simd::every<J, 0>>(x, x)));
    }
  }(std::make_integer_sequence<int, B>{});
}

template <int B, typename Value, typename Vector>
[[gnu::always_inline]] inline Column<MatrixValue> times(const Value* block, const Vector& x) {
  return times<B>(columns<B>(block), x);
}

/// Asks the cache for what lies some way beyond `length` values. The hardware alone loses a stream
/// at each page, and at each row whose length it guessed wrong.
template <typename T>
[[gnu::always_inline]] inline void read_ahead(const T* values, std::size_t length = 1) {
  constexpr std::uintptr_t distance = 6144;
  const std::uintptr_t first = reinterpret_cast<std::uintptr_t>(values) + distance;
  for (std::size_t offset = 0; offset < length * sizeof(T); offset += 64) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): it may lie beyond the array
    __builtin_prefetch(reinterpret_cast<const void*>(first + offset));
  }
}

/// Which entry of x meets each lane of columns `First` and `First` + 2, side by side.
template <int First>
constexpr int paired_column(int lane) {
  return First + (lane / max_size * 2);
}

/// `row_times` for 16-bit 4×4 blocks, each in one load and two columns at a time.
[[gnu::always_inline]] inline Column<MatrixValue> wide_row_times(const ShortValue* blocks,
                                                                 const LocalIndex* targets,
                                                                 int length, const MatrixValue* x) {
  using Shorts = simd::Pack<ShortValue, max_size * max_size>;
  using Pair = simd::Pack<MatrixValue, 2 * max_size>;
  Pair even{};
  Pair odd{};
  for (int k = 0; k < length; ++k, blocks += simd::lanes<Shorts>) {
    read_ahead(blocks);
    const auto values = simd::load<Shorts>(blocks);
    const auto entries = simd::load<Column<MatrixValue>>(x + flat(targets[k], max_size));
    even += std::bit_cast<Pair>(simd::zip<0, 2 * max_size>(Shorts{}, values)) *
            simd::shuffle<2 * max_size, paired_column<0>>(entries, entries);
    odd += std::bit_cast<Pair>(simd::zip<1, 2 * max_size>(Shorts{}, values)) *
           simd::shuffle<2 * max_size, paired_column<1>>(entries, entries);
  }
  return simd::half<0>(even + odd) + simd::half<1>(even + odd);
}

/// Σ blocks[k] · x[targets[k]] over `length` blocks in a row.
template <int B, typename Value>
[[gnu::always_inline]] inline Column<MatrixValue> row_times(const Value* blocks,
                                                            const LocalIndex* targets, int length,
                                                            const MatrixValue* x) {
  read_ahead(targets);
  if constexpr (B == max_size && std::is_same_v<Value, ShortValue> && simd::native_lanes >= 4) {
    return wide_row_times(blocks, targets, length, x);
  }
  if constexpr (B == 1 && std::is_same_v<Value, MatrixValue>) {
    read_ahead(blocks);
    MatrixValue sum = 0;
    for (int k = 0; k < length; ++k) sum += blocks[k] * x[targets[k]];
    return Column<MatrixValue>{sum};
  }
  Column<MatrixValue> sum{};
  for (int k = 0; k < length; ++k) {
    read_ahead(blocks + flat(k, B * B));
    sum += times<B>(blocks + flat(k, B * B), x + flat(targets[k], B));
  }
  return sum;
}

/// Gauss–Jordan elimination in double precision. It does not pivot: velocity comes before pressure,
/// which makes the pressure's pivot a Schur complement, and units that differ do no harm.
template <int B>
[[gnu::always_inline]] inline Columns<B> inverse(Columns<B> block) {
  std::array<Column<double>, B> work{};
  for (int j = 0; j < B; ++j) work[j] = simd::convert<double>(block[j]);
#pragma GCC unroll 4
  for (int k = 0; k < B; ++k) {
    const double reciprocal = 1 / work[k][k];
    work[k][k] = 1;
    work[k] *= reciprocal;
#pragma GCC unroll 4
    for (int j = 0; j < B; ++j) {
      if (j == k) continue;
      const double factor = work[j][k];
      work[j][k] = 0;
      work[j] -= factor * work[k];
    }
  }
  for (int j = 0; j < B; ++j) block[j] = simd::convert<MatrixValue>(work[j]);
  return block;
}

}  // namespace rotini::block
