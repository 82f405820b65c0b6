#pragma once

#include <concepts>

#include "phasta_core/support/single.hpp"

namespace rotini {

/// A pack with its derivative along one direction. Pointwise physics that is written for any number
/// type gives its exact tangent when it runs on these.
template <typename P>
struct Dual {
  P value;
  P slope;
};

/// What has no derivative.
template <typename T, typename P>
concept ConstantOf = std::is_arithmetic_v<T> || std::same_as<T, P>;

template <typename P>
[[gnu::always_inline]] inline const P& value_of(const P& plain) {
  return plain;  // NOLINT(bugprone-return-const-ref-from-parameter): as the other overload must
}
template <typename P>
[[gnu::always_inline]] inline const P& value_of(const Dual<P>& a) {
  return a.value;
}

/// The type of that value.
template <typename T>
using Plain = std::remove_cvref_t<decltype(value_of(std::declval<T>()))>;

template <typename P>
[[gnu::always_inline]] inline Dual<P> operator-(const Dual<P>& a) {
  return {-a.value, -a.slope};
}

template <typename P>
[[gnu::always_inline]] inline Dual<P> operator+(const Dual<P>& a, const Dual<P>& b) {
  return {a.value + b.value, a.slope + b.slope};
}
template <typename P, ConstantOf<P> T>
[[gnu::always_inline]] inline Dual<P> operator+(const Dual<P>& a, const T& b) {
  return {a.value + b, a.slope};
}
template <typename P, ConstantOf<P> T>
[[gnu::always_inline]] inline Dual<P> operator+(const T& a, const Dual<P>& b) {
  return b + a;
}
template <typename P>
[[gnu::always_inline]] inline Dual<P>& operator+=(Dual<P>& a, const Dual<P>& b) {
  return a = a + b;
}

template <typename P>
[[gnu::always_inline]] inline Dual<P> operator-(const Dual<P>& a, const Dual<P>& b) {
  return {a.value - b.value, a.slope - b.slope};
}

template <typename P>
[[gnu::always_inline]] inline Dual<P> operator*(const Dual<P>& a, const Dual<P>& b) {
  return {a.value * b.value, (a.slope * b.value) + (a.value * b.slope)};
}
template <typename P, ConstantOf<P> T>
[[gnu::always_inline]] inline Dual<P> operator*(const Dual<P>& a, const T& b) {
  return {a.value * b, a.slope * b};
}
template <typename P, ConstantOf<P> T>
[[gnu::always_inline]] inline Dual<P> operator*(const T& a, const Dual<P>& b) {
  return b * a;
}

template <typename P>
[[gnu::always_inline]] inline Dual<P> operator/(const Dual<P>& a, const Dual<P>& b) {
  const P reciprocal = 1.0 / b.value;
  const P quotient = a.value * reciprocal;
  return {quotient, (a.slope - (quotient * b.slope)) * reciprocal};
}
template <typename P, ConstantOf<P> T>
[[gnu::always_inline]] inline Dual<P> operator/(const Dual<P>& a, const T& b) {
  return a * (1.0 / b);
}
template <typename P, ConstantOf<P> T>
[[gnu::always_inline]] inline Dual<P> operator/(const T& a, const Dual<P>& b) {
  return Dual<P>{a - P{}, P{}} / b;
}

namespace simd {

/// At zero it has no slope if its argument has none.
template <typename P>
[[gnu::always_inline]] inline Dual<P> sqrt(const Dual<P>& a) {
  const P root = sqrt(a.value);
  return {root, a.slope / ((2.0 * root) + 1e-150)};
}

template <typename P>
[[gnu::always_inline]] inline Dual<P> min(const Dual<P>& a, const Dual<P>& b) {
  return {min(a.value, b.value), a.value < b.value ? a.slope : b.slope};
}

template <typename P>
[[gnu::always_inline]] inline Dual<P> max(const Dual<P>& a, const Dual<P>& b) {
  return -min(-a, -b);
}

}  // namespace simd
}  // namespace rotini
