#pragma once

#ifdef __SSE__
#include <xmmintrin.h>
#endif

#include <cstdint>
#include <type_traits>

#include "phasta_core/support/simd.hpp"

namespace rotini {

enum class Precision : std::uint8_t { full, single };

template <typename T>
concept Number = std::is_arithmetic_v<T>;

/// A pack that takes and gives doubles, and computes in single precision. Pointwise physics that is
/// written for any number type runs on twice as many elements at once with these.
template <int Lanes>
struct Single {
  using Floats = simd::Pack<float, Lanes>;
  Floats pack;

  [[gnu::always_inline]] static Single of(Number auto value) {
    return {static_cast<float>(value) - Floats{}};
  }
  [[gnu::always_inline]] static const Single& of(const Single& same) {
    return same;  // NOLINT(bugprone-return-const-ref-from-parameter)
  }
  double operator[](int lane) const { return simd::lane(pack, lane); }
};

template <typename T>
inline constexpr bool is_single = false;
template <int Lanes>
inline constexpr bool is_single<Single<Lanes>> = true;

/// Two of them, or one and a number.
template <typename A, typename B>
concept SingleOperands =
    (is_single<A> && (Number<B> || std::is_same_v<A, B>)) || (Number<A> && is_single<B>);

template <typename A, typename B>
using SingleOf = std::conditional_t<is_single<A>, A, B>;

template <typename A, typename B>
  requires SingleOperands<A, B>
[[gnu::always_inline]] inline SingleOf<A, B> operator+(const A& a, const B& b) {
  return {SingleOf<A, B>::of(a).pack + SingleOf<A, B>::of(b).pack};
}
template <typename A, typename B>
  requires SingleOperands<A, B>
[[gnu::always_inline]] inline SingleOf<A, B> operator-(const A& a, const B& b) {
  return {SingleOf<A, B>::of(a).pack - SingleOf<A, B>::of(b).pack};
}
template <typename A, typename B>
  requires SingleOperands<A, B>
[[gnu::always_inline]] inline SingleOf<A, B> operator*(const A& a, const B& b) {
  return {SingleOf<A, B>::of(a).pack * SingleOf<A, B>::of(b).pack};
}
template <typename A, typename B>
  requires SingleOperands<A, B>
[[gnu::always_inline]] inline SingleOf<A, B> operator/(const A& a, const B& b) {
  return {SingleOf<A, B>::of(a).pack / SingleOf<A, B>::of(b).pack};
}
template <int Lanes>
[[gnu::always_inline]] inline Single<Lanes> operator-(const Single<Lanes>& a) {
  return {-a.pack};
}
template <int Lanes>
[[gnu::always_inline]] inline Single<Lanes>& operator+=(Single<Lanes>& a, const auto& b) {
  return a = a + b;
}
template <int Lanes>
[[gnu::always_inline]] inline Single<Lanes>& operator-=(Single<Lanes>& a, const auto& b) {
  return a = a - b;
}
template <int Lanes>
[[gnu::always_inline]] inline Single<Lanes>& operator*=(Single<Lanes>& a, const auto& b) {
  return a = a * b;
}

/// A floor for a square, that changes no result and whose root still has a reciprocal.
template <typename Real>
inline constexpr double tiny_square = is_single<Real> ? 1e-36 : 1e-280;

/// While one lives, this thread takes numbers below the normal range as zero. Single precision
/// reaches them often, and some processors take a hundred times as long over each.
class FlushToZero {
 public:
#ifdef __SSE__
  FlushToZero() : before_(_mm_getcsr()) { _mm_setcsr(before_ | results_and_operands); }
  ~FlushToZero() { _mm_setcsr(before_); }
#else
  FlushToZero() = default;
#endif
  FlushToZero(const FlushToZero&) = delete;
  FlushToZero& operator=(const FlushToZero&) = delete;

 private:
  static constexpr unsigned results_and_operands = 0x8040;
  [[maybe_unused]] unsigned before_ = 0;
};

namespace simd {

template <int Lanes>
inline constexpr int lanes<Single<Lanes>> = Lanes;

/// As many as fill the widest register.
using FullSingle = Single<2 * native_lanes>;

template <typename P>
  requires is_single<P>
[[gnu::always_inline]] inline P broadcast(Element<P> value) {
  return P::of(value);
}

template <typename P>
  requires is_single<P>
[[gnu::always_inline]] inline P load(const Element<P>* source) {
  using Half = Pack<double, lanes<P> / 2>;
  return {concatenate(convert<float>(load<Half>(source)),
                      convert<float>(load<Half>(source + lanes<Half>)))};
}

template <int Lanes>
[[gnu::always_inline]] inline void store(const Single<Lanes>& a, double* target) {
  store(convert<double>(half<0>(a.pack)), target);
  store(convert<double>(half<1>(a.pack)), target + (Lanes / 2));
}

template <typename T, int Lanes>
[[gnu::always_inline]] inline Pack<T, Lanes> convert(const Single<Lanes>& a) {
  return convert<T>(a.pack);
}

template <int Lanes>
[[gnu::always_inline]] inline Single<Lanes> sqrt(const Single<Lanes>& a) {
  return {sqrt(a.pack)};
}

template <int Lanes, typename Function>
[[gnu::always_inline]] inline Single<Lanes> each(const Single<Lanes>& a, const Function& function) {
  return {each(a.pack, [&](float value) { return static_cast<float>(function(value)); })};
}

template <int Lanes>
[[gnu::always_inline]] inline Single<Lanes> min(const Single<Lanes>& a, const Single<Lanes>& b) {
  return {min(a.pack, b.pack)};
}

template <int Lanes>
[[gnu::always_inline]] inline Single<Lanes> max(const Single<Lanes>& a, const Single<Lanes>& b) {
  return {max(a.pack, b.pack)};
}

}  // namespace simd
}  // namespace rotini
