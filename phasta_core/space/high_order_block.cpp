#include "phasta_core/space/high_order_block.hpp"

#include "phasta_core/space/gather_scatter.hpp"
#include "phasta_core/support/error.hpp"

namespace rotini {
namespace {

using Real = simd::Full<double>;
constexpr int lanes = simd::lanes<Real>;

/// Calls `function` with a row of `width` packs.
template <typename Function>
void with_row(int width, const Function& function) {
  if (width == 1) return function(std::array<Real, 1>{});
  if (width == 2) return function(std::array<Real, 2>{});
  if (width == 3) return function(std::array<Real, 3>{});
  require(width == 4, "no kernel has this width");
  return function(std::array<Real, 4>{});
}

void apply_signs(const HighOrderBlock& block, int first, int width, Real* local) {
  for (int a = vertex_count(block.shape); a < block.element->boundary_size(); ++a) {
    const Real sign = simd::load<Real>(&block.signs[flat(a, block.stride(), first)]);
    for (int c = 0; c < width; ++c) local[flat(a, width, c)] *= sign;
  }
}

void apply_twists(const HighOrderBlock& block, int first, SparseMap<double> Twist::* way, int width,
                  Real* local) {
  constexpr int most_modes = (max_expansion_order - 1) * (max_expansion_order - 1);
  std::array<std::array<double, 4>, most_modes>
      sums;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  for (const auto& [element, twist] : block.twists) {
    const int lane = element - first;
    if (lane < 0 || lane >= lanes) continue;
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
  with_row(width, [&](auto row) {
    for (int a = 0; a < block.nshl; ++a) {
      gather(table, &block.ien(first, a), row);
      std::ranges::copy(row, local + flat(a, count(row)));
    }
  });
}

void store_rows(const ElementBlock& block, int first, const Real* local, int width, double* table) {
  const int active = std::min(lanes, block.npro - first);
  with_row(width, [&](const auto& row) {
    for (int a = 0; a < block.nshl; ++a, local += row.size()) {
      for (int lane = 0; lane < active; ++lane) {
        double* const target = table + flat(block.ien(first + lane, a), count(row));
        for (int c = 0; c < count(row); ++c) target[c] = local[c][lane];
      }
    }
  });
}

void add_rows(const ElementBlock& block, int first, const Real* local, int width, double* table) {
  with_row(width, [&](auto row) {
    for (int a = 0; a < block.nshl; ++a) {
      std::copy_n(local + flat(a, count(row)), row.size(), row.begin());
      scatter_add(row, table, &block.ien(first, a), block.npro - first);
    }
  });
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
