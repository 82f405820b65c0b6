#pragma once

#include <array>

/// A nodal table holds a symmetric tensor as xx xy yy xz yz zz.
namespace rotini {

constexpr int symmetric_size(int dimension) { return dimension * (dimension + 1) / 2; }

constexpr int symmetric_index(int i, int j) {
  return i >= j ? symmetric_size(i) + j : symmetric_size(j) + i;
}

constexpr int symmetric_row(int index) { return std::array{0, 1, 1, 2, 2, 2}[index]; }

constexpr int symmetric_column(int index) { return index - symmetric_size(symmetric_row(index)); }

}  // namespace rotini
