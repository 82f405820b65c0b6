#include "phasta_core/mesh/box.hpp"

#include <algorithm>

namespace rotini {
namespace {

/// Corner c of a brick has offset (c >> axis) & 1 along each axis. Then comes its centre.
constexpr int brick_centre = 8;

/// The cells of one brick, as lists of its corners.
std::vector<std::vector<int>> brick_cells(Shape shape) {
  switch (shape) {
    case Shape::triangle:
      return {{0, 1, 3}, {0, 3, 2}};
    case Shape::quadrilateral:
      return {{0, 1, 3, 2}};
    case Shape::tetrahedron:
      return {{0, 1, 3, 7}, {0, 3, 2, 7}, {0, 2, 6, 7}, {0, 6, 4, 7}, {0, 4, 5, 7}, {0, 5, 1, 7}};
    case Shape::hexahedron:
      return {{0, 1, 3, 2, 4, 5, 7, 6}};
    case Shape::prism:
      return {{0, 1, 3, 4, 5, 7}, {0, 3, 2, 4, 7, 6}};
    case Shape::pyramid:
      return {{0, 1, 3, 2, brick_centre}, {4, 6, 7, 5, brick_centre}, {0, 4, 5, 1, brick_centre},
              {2, 3, 7, 6, brick_centre}, {0, 2, 6, 4, brick_centre}, {1, 5, 7, 3, brick_centre}};
  }
  return {};
}

using GridIndex = std::array<int, 3>;

template <typename Visitor>
void for_each_index(const GridIndex& size, const Visitor& visit) {
  for (int k = 0; k < size[2]; ++k) {
    for (int j = 0; j < size[1]; ++j) {
      for (int i = 0; i < size[0]; ++i) visit(GridIndex{i, j, k});
    }
  }
}

/// Tags the sides of `cell`, given as brick `corners`, that lie on the box's surface.
void tag_sides(const Cell& cell, const std::vector<int>& corners, const GridIndex& brick,
               const BoxSettings& box, MeshDescription& mesh) {
  for (int group = 0; group < count(mesh.groups); ++group) {
    const int axis = group / 2;
    const int end = group % 2;
    if (brick[axis] != end * (box.cells[axis] - 1)) continue;
    const auto on_surface = [&](int a) {
      return corners[a] != brick_centre && ((corners[a] >> axis) & 1) == end;
    };
    for (std::vector<int> side : reference_cell(cell.shape).sides) {
      if (!std::ranges::all_of(side, on_surface)) continue;
      for (int& vertex : side) vertex = cell.vertices[vertex];
      mesh.tagged_faces.push_back({face_key(side), group});
      ++mesh.groups[group].elements;
    }
  }
}

}  // namespace

double cell_count(const BoxSettings& box) {
  double cells = count(brick_cells(box.shape));
  for (int axis = 0; axis < dimension_of(box.shape); ++axis) cells *= box.cells[axis];
  return cells;
}

MeshDescription describe_box(const BoxSettings& box) {
  const int dimension = dimension_of(box.shape);
  MeshDescription mesh;
  mesh.dimension = dimension;
  mesh.origin_of_cell = [](LocalIndex) { return Origin{"mesh.box"}; };
  for (const char* name : box_sides) {
    if (count(mesh.groups) == 2 * dimension) break;
    mesh.groups.push_back(
        {.name = name, .number = count(mesh.groups) + 1, .dimension = dimension - 1});
  }

  const GridIndex bricks{box.cells[0], box.cells[1], dimension == 3 ? box.cells[2] : 1};
  const GridIndex grid{bricks[0] + 1, bricks[1] + 1, dimension == 3 ? bricks[2] + 1 : 1};
  const auto add_point = [&](const GridIndex& index, double offset) {
    Vec3& point = mesh.points.emplace_back();
    for (int axis = 0; axis < dimension; ++axis) {
      point[axis] = std::lerp(box.min[axis], box.max[axis], (index[axis] + offset) / bricks[axis]);
    }
  };
  for_each_index(grid, [&](const GridIndex& index) { add_point(index, 0); });

  const std::vector<std::vector<int>> pattern = brick_cells(box.shape);
  mesh.cells.reserve(static_cast<std::size_t>(cell_count(box)));
  for_each_index(bricks, [&](const GridIndex& brick) {
    if (box.shape == Shape::pyramid) add_point(brick, 0.5);
    const auto vertex_at = [&](int corner) {
      if (corner == brick_centre) return count(mesh.points) - 1;
      const auto along = [&](int axis) { return brick[axis] + ((corner >> axis) & 1); };
      return along(0) + (grid[0] * (along(1) + grid[1] * along(2)));
    };
    for (const std::vector<int>& corners : pattern) {
      Cell& cell = mesh.cells.emplace_back(Cell{.shape = box.shape});
      std::ranges::transform(corners, cell.vertices.begin(), vertex_at);
      tag_sides(cell, corners, brick, box, mesh);
    }
  });
  return mesh;
}

}  // namespace rotini
