#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <numeric>

namespace rotini {

/// Σ term(i) for i < size, in several partial sums so that no addition waits for the one before.
template <typename Index, typename Term>
double fast_sum(Index size, const Term& term) {
  constexpr int ways = 8;
  std::array<double, ways> sums{};
  Index i = 0;
  for (; i + ways <= size; i += ways) {
    for (int k = 0; k < ways; ++k) sums[k] += term(i + k);
  }
  for (; i < size; ++i) sums[0] += term(i);
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

/// The same for `Count` sums in one pass, where `terms(i)` has a term of each.
template <std::size_t Count, typename Terms>
std::array<double, Count> fast_sums(std::size_t size, const Terms& terms) {
  constexpr std::size_t run = 256;
  std::array<std::array<double, run>, Count> partial{};
  for (std::size_t first = 0; first < size; first += run) {
    for (std::size_t i = 0; i < std::min(run, size - first); ++i) {
      const std::array<double, Count> own = terms(first + i);
      for (std::size_t k = 0; k < Count; ++k) partial[k][i] += own[k];
    }
  }
  std::array<double, Count> sums{};
  for (std::size_t k = 0; k < Count; ++k)
    sums[k] = fast_sum(run, [&](std::size_t i) { return partial[k][i]; });
  return sums;
}

}  // namespace rotini
