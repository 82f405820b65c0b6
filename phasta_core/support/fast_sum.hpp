#pragma once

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

}  // namespace rotini
