#pragma once

#include <array>
#include <bit>

#include "phasta_core/support/index.hpp"
#include "phasta_core/support/simd.hpp"

/// Moves between tables with a row for each node and packs with a lane for each element.
///
/// Whole rows are loaded and then transposed in registers, which is several times as fast as
/// gathering one value at a time. Each round of `unzip` halves the stride, and `zip` undoes it.
namespace rotini {
namespace transposition {

/// `Size` values from position `First` of the picked rows laid end to end, `Columns` from each.
template <int Size, int First, int Columns, int Width, typename T>
[[gnu::always_inline]] inline simd::Pack<T, Size> load_run(const T* table, const LocalIndex* rows) {
  if constexpr (Size <= Columns) {
    return simd::load<simd::Pack<T, Size>>(table +
                                           flat(rows[First / Columns], Width, First % Columns));
  } else if constexpr (Columns == 1) {
    return [&]<int... I>(std::integer_sequence<int, I...>) {
      return simd::Pack<T, Size>{table[flat(rows[First + I], Width)]...};
    }(std::make_integer_sequence<int, Size>{});
  } else {
    return simd::concatenate(load_run<Size / 2, First, Columns, Width>(table, rows),
                             load_run<Size / 2, First + (Size / 2), Columns, Width>(table, rows));
  }
}

template <int First, int Columns, int Width, typename P, typename T>
[[gnu::always_inline]] inline void add_run(const P& run, T* table, const LocalIndex* rows,
                                           int active) {
  constexpr int size = simd::lanes<P>;
  if constexpr (size <= Columns) {
    if (First / Columns >= active) return;
    T* const target = table + flat(rows[First / Columns], Width, First % Columns);
    simd::store(simd::load<P>(target) + run, target);
  } else {
    add_run<First, Columns, Width>(simd::half<0>(run), table, rows, active);
    add_run<First + (size / 2), Columns, Width>(simd::half<1>(run), table, rows, active);
  }
}

/// Columns `Start` onwards, in runs whose widths are powers of two.
template <int Start, int Width, typename P, typename T>
[[gnu::always_inline]] inline void gather_from(const T* table, const LocalIndex* rows, P* out) {
  constexpr int columns = std::bit_floor(unsigned{Width - Start});
  constexpr int lanes = simd::lanes<P>;
  auto packs = [&]<int... C>(std::integer_sequence<int, C...>) __attribute__((always_inline)) {
    return std::array<P, columns>{
        load_run<lanes, C * lanes, columns, Width>(table + Start, rows)...};
  }(std::make_integer_sequence<int, columns>{});
#pragma GCC unroll 4
  for (int reach = 1; reach < columns; reach *= 2) {
    const std::array<P, columns> mixed = packs;
#pragma GCC unroll 8
    for (int c = 0; c < columns / 2; ++c) {
      packs[c] = simd::unzip<0>(mixed[2 * c], mixed[(2 * c) + 1]);
      packs[c + (columns / 2)] = simd::unzip<1>(mixed[2 * c], mixed[(2 * c) + 1]);
    }
  }
#pragma GCC unroll 16
  for (int c = 0; c < columns; ++c) out[Start + c] = packs[c];
  if constexpr (Start + columns < Width) gather_from<Start + columns, Width>(table, rows, out);
}

template <int Start, int Width, typename P, typename T>
[[gnu::always_inline]] inline void scatter_from(const P* in, T* table, const LocalIndex* rows,
                                                int active) {
  constexpr int columns = std::bit_floor(unsigned{Width - Start});
  constexpr int lanes = simd::lanes<P>;
  std::array<P, columns> packs;  // NOLINT(cppcoreguidelines-pro-type-member-init)
#pragma GCC unroll 16
  for (int c = 0; c < columns; ++c) packs[c] = in[Start + c];
#pragma GCC unroll 4
  for (int reach = 1; reach < columns; reach *= 2) {
    const std::array<P, columns> apart = packs;
#pragma GCC unroll 8
    for (int c = 0; c < columns / 2; ++c) {
      packs[2 * c] = simd::zip<0>(apart[c], apart[c + (columns / 2)]);
      packs[(2 * c) + 1] = simd::zip<1>(apart[c], apart[c + (columns / 2)]);
    }
  }
  [&]<int... C>(std::integer_sequence<int, C...>) __attribute__((always_inline)) {
    (add_run<C * lanes, columns, Width>(packs[C], table + Start, rows, active), ...);
  }(std::make_integer_sequence<int, columns>{});
  if constexpr (Start + columns < Width) {
    scatter_from<Start + columns, Width>(in, table, rows, active);
  }
}

}  // namespace transposition

/// Lane e of entry c is `table[rows[e] * Width + c]`.
template <typename P, int Width>
[[gnu::always_inline]] inline std::array<P, Width> gather(const simd::Element<P>* table,
                                                          const LocalIndex* rows) {
  std::array<P, Width> packs;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  transposition::gather_from<0, Width>(table, rows, packs.data());
  return packs;
}

/// Adds lane e of entry c to `table[rows[e] * Width + c]`, for the first `active` lanes. Several
/// lanes may name the same row.
template <typename P, std::size_t Width>
[[gnu::always_inline]] inline void scatter_add(const std::array<P, Width>& packs,
                                               simd::Element<P>* table, const LocalIndex* rows,
                                               int active) {
  transposition::scatter_from<0, static_cast<int>(Width)>(packs.data(), table, rows, active);
}

}  // namespace rotini
