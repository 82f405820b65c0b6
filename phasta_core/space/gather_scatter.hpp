#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "phasta_core/support/index.hpp"
#include "phasta_core/support/single.hpp"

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

/// The inverse, which adds to the rows or replaces them.
template <int First, int Columns, int Width, bool Adds, typename P, typename T>
[[gnu::always_inline]] inline void store_run(const P& run, T* table, const LocalIndex* rows,
                                             int active) {
  constexpr int size = simd::lanes<P>;
  if constexpr (size <= Columns) {
    if (First / Columns >= active) return;
    T* const target = table + flat(rows[First / Columns], Width, First % Columns);
    simd::store(Adds ? simd::load<P>(target) + run : run, target);
  } else {
    store_run<First, Columns, Width, Adds>(simd::half<0>(run), table, rows, active);
    store_run<First + (size / 2), Columns, Width, Adds>(simd::half<1>(run), table, rows, active);
  }
}

/// Zips each `Group` packs in a row until they are transposed, within each `Span` lanes.
template <int Group, int Span, typename P, std::size_t N>
[[gnu::always_inline]] inline std::array<P, N> zip_all(std::array<P, N> packs) {
#pragma GCC unroll 4
  for (int reach = 1; reach < Group; reach *= 2) {
    const std::array<P, N> apart = packs;
#pragma GCC unroll 8
    for (std::size_t pair = 0; pair < N; pair += 2) {
      const std::size_t c = (pair / Group * Group) + (pair % Group / 2);
      packs[pair] = simd::zip<0, Span>(apart[c], apart[c + (Group / 2)]);
      packs[pair + 1] = simd::zip<1, Span>(apart[c], apart[c + (Group / 2)]);
    }
  }
  return packs;
}

/// Unzips runs of `Unit` lanes among the packs that are `Unit` apart, until they are transposed.
template <int Unit, typename P, std::size_t N>
[[gnu::always_inline]] inline std::array<P, N> unzip_all(std::array<P, N> packs) {
  if constexpr (N > Unit) {
#pragma GCC unroll 4
    for (std::size_t reach = Unit; reach < N; reach *= 2) {
      const std::array<P, N> mixed = packs;
#pragma GCC unroll 8
      for (std::size_t c = 0; c < N / 2; ++c) {
        const std::size_t first = (c / Unit * 2 * Unit) + (c % Unit);
        packs[c] = simd::unzip<0, Unit>(mixed[first], mixed[first + Unit]);
        packs[c + (N / 2)] = simd::unzip<1, Unit>(mixed[first], mixed[first + Unit]);
      }
    }
  }
  return packs;
}

/// A square is transposed within 16 bytes and then between them, which processors do fastest.
template <typename P, std::size_t N>
[[gnu::always_inline]] inline std::array<P, N> square(const std::array<P, N>& packs) {
  constexpr int unit = std::min(N, 16 / sizeof(simd::Element<P>));
  return unzip_all<unit>(zip_all<unit, unit>(packs));
}

template <typename P, std::size_t N>
[[gnu::always_inline]] inline std::array<P, N> rows_to_lanes(const std::array<P, N>& packs) {
  if constexpr (N == simd::lanes<P>)
    return square(packs);
  else
    return unzip_all<1>(packs);
}

template <typename P, std::size_t N>
[[gnu::always_inline]] inline std::array<P, N> lanes_to_rows(const std::array<P, N>& packs) {
  if constexpr (N == simd::lanes<P>)
    return square(packs);
  else
    return zip_all<N, simd::lanes<P>>(packs);
}

/// Columns `Start` onwards, in runs whose widths are powers of two.
template <int Start, int Width, typename P, typename T>
[[gnu::always_inline]] inline void gather_from(const T* table, const LocalIndex* rows, P* out) {
  constexpr int lanes = simd::lanes<P>;
  constexpr int columns = std::min<int>(lanes, std::bit_floor(unsigned{Width - Start}));
  auto packs = [&]<int... C>(std::integer_sequence<int, C...>) __attribute__((always_inline)) {
    return std::array<P, columns>{
        load_run<lanes, C * lanes, columns, Width>(table + Start, rows)...};
  }(std::make_integer_sequence<int, columns>{});
  packs = rows_to_lanes(packs);
#pragma GCC unroll 16
  for (int c = 0; c < columns; ++c) out[Start + c] = packs[c];
  if constexpr (Start + columns < Width) gather_from<Start + columns, Width>(table, rows, out);
}

template <int Start, int Width, bool Adds, typename P, typename T>
[[gnu::always_inline]] inline void scatter_from(const P* in, T* table, const LocalIndex* rows,
                                                int active) {
  constexpr int lanes = simd::lanes<P>;
  constexpr int columns = std::min<int>(lanes, std::bit_floor(unsigned{Width - Start}));
  std::array<P, columns> packs;  // NOLINT(cppcoreguidelines-pro-type-member-init)
#pragma GCC unroll 16
  for (int c = 0; c < columns; ++c) packs[c] = in[Start + c];
  packs = lanes_to_rows(packs);
  [&]<int... C>(std::integer_sequence<int, C...>) __attribute__((always_inline)) {
    (store_run<C * lanes, columns, Width, Adds>(packs[C], table + Start, rows, active), ...);
  }(std::make_integer_sequence<int, columns>{});
  if constexpr (Start + columns < Width) {
    scatter_from<Start + columns, Width, Adds>(in, table, rows, active);
  }
}

/// Single precision goes by four columns, whose transposes stay within 16 bytes.
constexpr int quad = 4;

/// Columns `Start` onwards of a row, and zeros beyond its end.
template <int Start, int Width, typename T>
[[gnu::always_inline]] inline simd::Pack<T, quad> load_quad(const T* table, LocalIndex row) {
  const T* const values = table + flat(row, Width, Start);
  if constexpr (Start + quad <= Width) {
    return simd::load<simd::Pack<T, quad>>(values);
  } else {
    return simd::Pack<T, quad>{values[0], Start + 1 < Width ? values[1] : 0,
                               Start + 2 < Width ? values[2] : 0, 0};
  }
}

/// `quad_of(lane)` for every fourth lane from `First`, end to end.
template <int Size, int First>
[[gnu::always_inline]] inline simd::Pack<float, Size> join_quads(const auto& quad_of) {
  if constexpr (Size == quad) {
    return simd::convert<float>(quad_of(First));
  } else {
    return simd::concatenate(join_quads<Size / 2, First>(quad_of),
                             join_quads<Size / 2, First + (Size / 2)>(quad_of));
  }
}

/// The inverse: calls `take(lane, quad)`.
template <int First, typename P>
[[gnu::always_inline]] inline void split_quads(const P& pack, const auto& take) {
  if constexpr (simd::lanes<P> == quad) {
    take(First, pack);
  } else {
    split_quads<First>(simd::half<0>(pack), take);
    split_quads<First + (simd::lanes<P> / 2)>(simd::half<1>(pack), take);
  }
}

template <int Start, int Width, int Relative, int Lanes, typename T>
[[gnu::always_inline]] inline void gather_quads(const T* table, const LocalIndex* rows,
                                                const LocalIndex* origins, Single<Lanes>* out) {
  const auto quad_of = [&](int lane) __attribute__((always_inline)) {
    auto values = load_quad<Start, Width>(table, rows[lane]);
    if constexpr (Start + quad > Relative && Relative < Width) {
      constexpr simd::Pack<T, quad> is_relative{Start >= Relative, Start + 1 >= Relative,
                                                Start + 2 >= Relative, 1};
      values -= is_relative * load_quad<Start, Width>(table, origins[lane]);
    }
    return values;
  };
  const auto packs =
      zip_all<quad, quad>(std::array{join_quads<Lanes, 0>(quad_of), join_quads<Lanes, 1>(quad_of),
                                     join_quads<Lanes, 2>(quad_of), join_quads<Lanes, 3>(quad_of)});
  constexpr int columns = std::min(quad, Width - Start);
#pragma GCC unroll 4
  for (int c = 0; c < columns; ++c) out[Start + c] = {packs[c]};
  if constexpr (Start + quad < Width)
    gather_quads<Start + quad, Width, Relative>(table, rows, origins, out);
}

/// For a table of at most four columns.
template <int Width, int Lanes, typename T>
[[gnu::always_inline]] inline void add_quad(const Single<Lanes>* in, T* table,
                                            const LocalIndex* rows, int active) {
  const auto packs = zip_all<quad, quad>(
      std::array{in[0].pack, in[1 % Width].pack, in[2 % Width].pack, in[3 % Width].pack});
  const auto take = [&](int lane, const auto& values) __attribute__((always_inline)) {
    if (lane >= active) return;
    const auto sums = load_quad<0, Width>(table, rows[lane]) + simd::convert<T>(values);
    T* const row = table + flat(rows[lane], Width);
    if constexpr (Width == quad) {
      simd::store(sums, row);
    } else {
      for (int c = 0; c < Width; ++c) row[c] = sums[c];
    }
  };
  split_quads<0>(packs[0], take);
  split_quads<1>(packs[1], take);
  split_quads<2>(packs[2], take);
  split_quads<3>(packs[3], take);
}

}  // namespace transposition

/// Sets lane e of entry c to `table[rows[e] * Width + c]`.
template <typename P, std::size_t Width>
[[gnu::always_inline]] inline void gather(const simd::Element<P>* table, const LocalIndex* rows,
                                          std::array<P, Width>& packs) {
  transposition::gather_from<0, static_cast<int>(Width)>(table, rows, packs.data());
}

/// Adds lane e of entry c to `table[rows[e] * Width + c]`, for the first `active` lanes. Several
/// lanes may name the same row.
template <typename P, std::size_t Width>
[[gnu::always_inline]] inline void scatter_add(const std::array<P, Width>& packs,
                                               simd::Element<P>* table, const LocalIndex* rows,
                                               int active) {
  transposition::scatter_from<0, static_cast<int>(Width), true>(packs.data(), table, rows, active);
}

/// The same two in single precision, for a table in either. From column `Relative` on, row
/// `origins[e]` is subtracted before the rounding.
template <std::size_t Relative = SIZE_MAX, typename T, int Lanes, std::size_t Width>
[[gnu::always_inline]] inline void gather_single(const T* table, const LocalIndex* rows,
                                                 std::array<Single<Lanes>, Width>& packs,
                                                 const LocalIndex* origins = nullptr) {
  constexpr int width = Width;
  // The widest registers take a square of 16 in fewer steps than four times four columns.
  constexpr int square =
      std::is_same_v<T, float> && Lanes == 16 && width >= Lanes && Relative >= Width ? Lanes : 0;
  if constexpr (square > 0) {
    using Floats = typename Single<Lanes>::Floats;
    std::array<Floats, square> columns;  // NOLINT(cppcoreguidelines-pro-type-member-init)
#pragma GCC unroll 16
    for (int lane = 0; lane < Lanes; ++lane)
      columns[lane] = simd::load<Floats>(table + flat(rows[lane], width));
    columns = transposition::square(columns);
#pragma GCC unroll 16
    for (int c = 0; c < square; ++c) packs[c] = {columns[c]};
  }
  if constexpr (square < width) {
    transposition::gather_quads<square, width, static_cast<int>(std::min(Relative, Width))>(
        table, rows, origins, packs.data());
  }
}

template <typename T, int Lanes, std::size_t Width>
[[gnu::always_inline]] inline void scatter_add_single(const std::array<Single<Lanes>, Width>& packs,
                                                      T* table, const LocalIndex* rows,
                                                      int active) {
  if constexpr (Width <= transposition::quad && Lanes >= transposition::quad) {
    transposition::add_quad<static_cast<int>(Width)>(packs.data(), table, rows, active);
  } else {
    using Floats = typename Single<Lanes>::Floats;
    transposition::scatter_from<0, static_cast<int>(Width), true>(
        reinterpret_cast<const Floats*>(packs.data()), table, rows, active);
  }
}

}  // namespace rotini
