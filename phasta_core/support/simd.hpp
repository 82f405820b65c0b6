#pragma once

#include <algorithm>
#include <cmath>
#include <type_traits>
#include <utility>

/// Portable SIMD on the compiler's vector types. Arithmetic, comparisons and `?:` act on all lanes.
namespace rotini::simd {

/// Doubles in the widest register of the target.
#if defined(__AVX512F__)
inline constexpr int native_lanes = 8;
#elif defined(__AVX__)
inline constexpr int native_lanes = 4;
#else
inline constexpr int native_lanes = 2;
#endif

template <typename T, int Lanes>
struct PackOf {
  using Type [[gnu::vector_size(Lanes * sizeof(T))]] = T;
  /// The same in an array of T. With `memcpy`, GCC moves short packs through integer registers.
  struct [[gnu::packed, gnu::may_alias]] InArray {
    Type pack;
  };
};
template <typename T>
struct PackOf<T, 1> {
  using Type = T;
  struct [[gnu::may_alias]] InArray {
    T pack;
  };
};

/// `Lanes` values of type T. One lane is the plain scalar.
template <typename T, int Lanes>
using Pack = typename PackOf<T, Lanes>::Type;

/// As many as fill the widest register.
template <typename T>
using Full = Pack<T, native_lanes * sizeof(double) / sizeof(T)>;

template <typename P>
[[gnu::always_inline]] inline auto lane(const P& pack, [[maybe_unused]] int index) {
  if constexpr (std::is_arithmetic_v<P>) {
    return pack;
  } else {
    return pack[index];
  }
}

template <typename P>
using Element = decltype(lane(std::declval<P>(), 0));

template <typename P>
inline constexpr int lanes = sizeof(P) / sizeof(Element<P>);  // NOLINT(bugprone-sizeof-expression)

template <typename P>
  requires(!std::is_class_v<P>)
[[gnu::always_inline]] inline P broadcast(Element<P> value) {
  return value - P{};
}

template <typename P>
  requires(!std::is_class_v<P>)
[[gnu::always_inline]] inline P load(const Element<P>* source) {
  return reinterpret_cast<const typename PackOf<Element<P>, lanes<P>>::InArray*>(source)->pack;
}

template <typename P>
  requires(!std::is_class_v<P>)
[[gnu::always_inline]] inline void store(const P& pack, Element<P>* target) {
  reinterpret_cast<typename PackOf<Element<P>, lanes<P>>::InArray*>(target)->pack = pack;
}

template <typename T, typename P>
[[gnu::always_inline]] inline Pack<T, lanes<P>> convert(const P& pack) {
  if constexpr (lanes<P> == 1) {
    return static_cast<T>(pack);
  } else {
    return __builtin_convertvector(pack, Pack<T, lanes<P>>);
  }
}

template <typename P>
[[gnu::always_inline]] inline P sqrt(const P& pack) {
  if constexpr (lanes<P> == 1) {
    return std::sqrt(pack);
  } else {
    P root{};
    for (int i = 0; i < lanes<P>; ++i) root[i] = std::sqrt(pack[i]);
    return root;
  }
}

/// A function of one number, on each lane.
template <typename P, typename Function>
[[gnu::always_inline]] inline P each(const P& pack, const Function& function) {
  if constexpr (lanes<P> == 1) {
    return function(pack);
  } else {
    P result{};
    for (int i = 0; i < lanes<P>; ++i) result[i] = function(pack[i]);
    return result;
  }
}

template <typename P>
[[gnu::always_inline]] inline P min(const P& a, const P& b) {
  return a < b ? a : b;
}

template <typename P>
[[gnu::always_inline]] inline P max(const P& a, const P& b) {
  return a > b ? a : b;
}

/// The sum of the first `active` lanes.
template <typename P>
Element<P> sum(const P& pack, int active) {
  Element<P> total = 0;
  for (int i = 0; i < active; ++i) total += lane(pack, i);
  return total;
}

template <typename P>
Element<P> largest(const P& pack) {
  Element<P> result = lane(pack, 0);
  for (int i = 1; i < lanes<P>; ++i) result = std::max(result, lane(pack, i));
  return result;
}

/// Lane i of the result is lane `Source(i)` of `a` followed by `b`.
template <int Lanes, auto Source, typename P>
[[gnu::always_inline]] inline Pack<Element<P>, Lanes> shuffle(const P& a, const P& b) {
  if constexpr (Lanes == 1) {
    return Source(0) < lanes<P> ? lane(a, Source(0) % lanes<P>) : lane(b, Source(0) % lanes<P>);
  } else if constexpr (lanes<P> == 1) {
    return Pack<P, 2>{Source(0) == 0 ? a : b, Source(1) == 0 ? a : b};
  } else {
    return [&]<int... I>(std::integer_sequence<int, I...>) {
      return __builtin_shufflevector(a, b, Source(I)...);
    }(std::make_integer_sequence<int, Lanes>{});
  }
}

template <int First, int Step>
constexpr int every(int i) {
  return First + (Step * i);
}

template <int Parity, int Unit>
constexpr int unzipped(int i) {
  return (((i / Unit * 2) + Parity) * Unit) + (i % Unit);
}

template <int Which, int Group, int Lanes>
constexpr int zipped(int i) {
  return (i / Group * Group) + (Which * Group / 2) + (i % Group / 2) + (i % 2 * Lanes);
}

template <typename P>
[[gnu::always_inline]] inline auto concatenate(const P& a, const P& b) {
  return shuffle<2 * lanes<P>, every<0, 1>>(a, b);
}

template <int Which, typename P>
[[gnu::always_inline]] inline auto half(const P& a) {
  return shuffle<lanes<P> / 2, every<Which * lanes<P> / 2, 1>>(a, a);
}

/// The even (0) or odd (1) runs of `Unit` lanes of `a` followed by `b`.
template <int Parity, int Unit = 1, typename P>
[[gnu::always_inline]] inline P unzip(const P& a, const P& b) {
  return shuffle<lanes<P>, unzipped<Parity, Unit>>(a, b);
}

/// The first (0) or second (1) half of a₀ b₀ a₁ b₁ …, in each `Group` lanes on their own, or
/// else in all.
template <int Which, int Group = 0, typename P>
[[gnu::always_inline]] inline P zip(const P& a, const P& b) {
  if constexpr (lanes<P> == 1) {
    return Which == 0 ? a : b;
  } else {
    return shuffle<lanes<P>, zipped<Which, Group == 0 ? lanes<P> : Group, lanes<P>>>(a, b);
  }
}

}  // namespace rotini::simd
