#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "phasta_core/mesh/mesh.hpp"

namespace rotini {

/// VTK's number for a shape.
constexpr std::uint8_t vtk_type(Shape shape) {
  return std::array<std::uint8_t, all_shapes.size()>{5, 9, 10, 12, 13, 14}[static_cast<int>(shape)];
}

/// Only its wedge has another vertex order than ours: the opposite orientation.
constexpr bool vtk_mirrors(Shape shape) { return shape == Shape::prism; }

inline void append_in_vtk_order(Shape shape, std::span<const LocalIndex> corners,
                                std::vector<LocalIndex>& connectivity) {
  for (int a = 0; a < vertex_count(shape); ++a) {
    connectivity.push_back(corners[vtk_mirrors(shape) ? reference_cell(shape).mirrored[a] : a]);
  }
}

/// VTK's vectors always have three components.
constexpr int vtk_components(int components) { return components == 2 ? 3 : components; }

/// A table of so many components, with as many as VTK gives it.
inline std::vector<double> in_vtk_rows(std::span<const double> table, int components) {
  const int width = vtk_components(components);
  std::vector<double> rows(table.size() / components * width);
  for (std::size_t k = 0; k < table.size(); ++k)
    rows[(k / components * width) + (k % components)] = table[k];
  return rows;
}

}  // namespace rotini
