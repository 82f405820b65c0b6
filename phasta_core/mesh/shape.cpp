#include "phasta_core/mesh/shape.hpp"

#include <algorithm>

namespace rotini {

Vec3 ReferenceCell::centre() const {
  Vec3 sum;
  for (const Vec3& vertex : vertices) sum += vertex;
  return sum / count(vertices);
}

Vec3 ReferenceCell::normal(int side) const {
  const std::vector<int>& corners = sides[side];
  const Vec3& first = vertices[corners[0]];
  const Vec3 across = corners.size() == 2 ? Vec3{0, 0, 1} : vertices[corners.back()] - first;
  return normalized(cross(vertices[corners[1]] - first, across));
}

double ReferenceCell::distance_outside(const Vec3& point) const {
  double distance = -HUGE_VAL;
  for (int side = 0; side < count(sides); ++side) {
    const Vec3 outward = normal(side);
    const Vec3& on_side = vertices[sides[side][0]];
    double depth = 0;
    for (const Vec3& vertex : vertices) depth = std::max(depth, dot(on_side - vertex, outward));
    distance = std::max(distance, dot(point - on_side, outward) / depth);
  }
  return distance;
}

const ReferenceCell& reference_cell(Shape shape) {
  // clang-format off
  static const std::array<ReferenceCell, all_shapes.size()> cells{{
      {.name = "triangle",
       .vertices = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}},
       .edges = {{0, 1}, {1, 2}, {2, 0}},
       .sides = {{0, 1}, {1, 2}, {2, 0}},
       .mirrored = {0, 2, 1}},
      {.name = "quadrilateral",
       .vertices = {{-1, -1, 0}, {1, -1, 0}, {1, 1, 0}, {-1, 1, 0}},
       .edges = {{0, 1}, {1, 2}, {2, 3}, {3, 0}},
       .sides = {{0, 1}, {1, 2}, {2, 3}, {3, 0}},
       .mirrored = {0, 3, 2, 1}},
      {.name = "tetrahedron",
       .vertices = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
       .edges = {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}},
       .sides = {{0, 2, 1}, {0, 1, 3}, {1, 2, 3}, {2, 0, 3}},
       .mirrored = {0, 2, 1, 3}},
      {.name = "hexahedron",
       .vertices = {{-1, -1, -1}, {1, -1, -1}, {1, 1, -1}, {-1, 1, -1},
                    {-1, -1, 1}, {1, -1, 1}, {1, 1, 1}, {-1, 1, 1}},
       .edges = {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {4, 5}, {5, 6}, {6, 7}, {7, 4},
                 {0, 4}, {1, 5}, {2, 6}, {3, 7}},
       .sides = {{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6},
                 {3, 0, 4, 7}},
       .mirrored = {0, 3, 2, 1, 4, 7, 6, 5}},
      {.name = "prism",
       .vertices = {{0, 0, -1}, {1, 0, -1}, {0, 1, -1}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}},
       .edges = {{0, 1}, {1, 2}, {2, 0}, {3, 4}, {4, 5}, {5, 3}, {0, 3}, {1, 4}, {2, 5}},
       .sides = {{0, 2, 1}, {3, 4, 5}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}},
       .mirrored = {0, 2, 1, 3, 5, 4}},
      {.name = "pyramid",
       .vertices = {{-1, -1, -1}, {1, -1, -1}, {1, 1, -1}, {-1, 1, -1}, {0, 0, 1}},
       .edges = {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 4}, {1, 4}, {2, 4}, {3, 4}},
       .sides = {{0, 3, 2, 1}, {0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}},
       .mirrored = {0, 3, 2, 1, 4}},
  }};
  // clang-format on
  return cells[static_cast<int>(shape)];
}

}  // namespace rotini
