#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "phasta_core/support/geometry.hpp"

namespace rotini {

enum class Shape : std::uint8_t {
  triangle,
  quadrilateral,
  tetrahedron,
  hexahedron,
  prism,
  pyramid
};

inline constexpr std::array all_shapes{Shape::triangle,   Shape::quadrilateral, Shape::tetrahedron,
                                       Shape::hexahedron, Shape::prism,         Shape::pyramid};
inline constexpr int max_cell_vertices = 8;
inline constexpr int max_side_vertices = 4;

constexpr int dimension_of(Shape shape) { return shape <= Shape::quadrilateral ? 2 : 3; }
constexpr int vertex_count(Shape shape) {
  return std::array{3, 4, 4, 8, 6, 5}[static_cast<int>(shape)];
}
constexpr bool is_simplex(Shape shape) {
  return shape == Shape::triangle || shape == Shape::tetrahedron;
}

/// A shape in its own coordinates, with vertices in gmsh's order. Simplex directions span [0, 1]
/// and the others [−1, 1].
struct ReferenceCell {
  std::string_view name;
  std::vector<Vec3> vertices;
  std::vector<std::vector<int>> edges;
  /// Faces in 3D and edges in 2D, counter-clockwise as seen from outside.
  std::vector<std::vector<int>> sides;
  /// The vertex order that gives the cell of opposite orientation.
  std::vector<int> mirrored;

  [[nodiscard]] Vec3 centre() const;
  /// Outward, of unit length.
  [[nodiscard]] Vec3 normal(int side) const;
  /// How far `point` is beyond the farthest side, as a fraction of the cell. Negative inside.
  [[nodiscard]] double distance_outside(const Vec3& point) const;
};

const ReferenceCell& reference_cell(Shape shape);

}  // namespace rotini
