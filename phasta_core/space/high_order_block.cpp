#include "phasta_core/space/high_order_block.hpp"

#include "phasta_core/space/gather_scatter.hpp"
#include "phasta_core/support/error.hpp"

namespace rotini {
namespace {

using Real = simd::Full<double>;
constexpr int block_lanes = simd::lanes<Real>;

/// Calls `function` with the width as a compile-time constant.
template <typename Function>
void with_width(int width, const Function& function) {
  if (width == 1) return function(std::integral_constant<int, 1>{});
  if (width == 2) return function(std::integral_constant<int, 2>{});
  if (width == 3) return function(std::integral_constant<int, 3>{});
  require(width == 4, "no kernel has this width");
  return function(std::integral_constant<int, 4>{});
}

template <bool Adds>
void scatter_rows(const ElementBlock& block, int first, const Real* local, int width,
                  double* table) {
  with_width(width, [&](auto size) {
    for (int a = 0; a < block.nshl; ++a) {
      transposition::scatter_from<0, size, Adds>(local + flat(a, size), table, &block.ien(first, a),
                                                 block.npro - first);
    }
  });
}

void apply_signs(const HighOrderBlock& block, int first, int width, Real* local) {
  // Up to order 2 the modes are even, and look the same from either end.
  const int last = block.element->order() > 2 ? block.element->boundary_size() : 0;
  for (int a = vertex_count(block.shape); a < last; ++a) {
    const Real sign = simd::load<Real>(&block.signs[flat(a, block.stride(), first)]);
    for (int c = 0; c < width; ++c) local[flat(a, width, c)] *= sign;
  }
}

void apply_twists(const HighOrderBlock& block, int first, SparseMap<double> Twist::* way, int width,
                  Real* local) {
  if (block.twists.empty()) return;
  std::array<std::array<double, 4>, (max_expansion_order - 1) * (max_expansion_order - 2) / 2>
      sums{};
  for (const auto& [element, twist] : block.twists) {
    const int lane = element - first;
    if (lane < 0 || lane >= block_lanes) continue;
    const SparseMap<double>& map = (*twist).*way;
    for (int row = 0; row < map.rows(); ++row) {
      sums[row] = {};
      for (const auto& [column, value] : map[row]) {
        for (int c = 0; c < width; ++c) sums[row][c] += value * local[flat(column, width, c)][lane];
      }
    }
    for (int row = 0; row < map.rows(); ++row) {
      for (int c = 0; c < width; ++c)
        local[flat(twist->first + row, width, c)][lane] = sums[row][c];
    }
  }
}

}  // namespace

void gather_rows(const ElementBlock& block, int first, const double* table, int width,
                 Real* local) {
  with_width(width, [&](auto size) {
    for (int a = 0; a < block.nshl; ++a) {
      transposition::gather_from<0, size>(table, &block.ien(first, a), local + flat(a, size));
    }
  });
}

void store_rows(const ElementBlock& block, int first, const Real* local, int width, double* table) {
  scatter_rows<false>(block, first, local, width, table);
}

void add_rows(const ElementBlock& block, int first, const Real* local, int width, double* table) {
  scatter_rows<true>(block, first, local, width, table);
}

void gather_modes(const HighOrderBlock& block, int first, const double* table, int width,
                  Real* local) {
  gather_rows(block.modes, first, table, width, local);
  apply_signs(block, first, width, local);
  apply_twists(block, first, &Twist::to_cell, width, local);
}

void store_modes(const HighOrderBlock& block, int first, Real* local, int width, double* table) {
  apply_twists(block, first, &Twist::to_shared, width, local);
  apply_signs(block, first, width, local);
  store_rows(block.modes, first, local, width, table);
}

}  // namespace rotini
