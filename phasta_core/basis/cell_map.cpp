#include "phasta_core/basis/cell_map.hpp"

namespace rotini {

MappedPoint map_point(Shape shape, const CellPoints& points, const VertexModes& modes) {
  // Differences keep the digits of a small cell far from the origin.
  MappedPoint mapped;
  for (int a = 1; a < vertex_count(shape); ++a) {
    const Vec3 offset = points[a] - points[0];
    mapped.position += modes.value[a] * offset;
    mapped.jacobian = mapped.jacobian + outer(offset, modes.gradient[a]);
  }
  mapped.position += points[0];
  if (dimension_of(shape) == 2) mapped.jacobian[2][2] = 1;
  return mapped;
}

MappedPoint map_point(Shape shape, const CellPoints& points, const Vec3& reference_point) {
  return map_point(shape, points, vertex_modes(shape, reference_point));
}

std::optional<Vec3> unmap_point(Shape shape, const CellPoints& points, const Vec3& position) {
  CellPoints centred;
  for (int a = 0; a < vertex_count(shape); ++a) centred[a] = points[a] - position;
  Vec3 point = reference_cell(shape).centre();
  for (int iteration = 0; iteration < 50; ++iteration) {
    const auto [miss, jacobian] = map_point(shape, centred, point);
    const Vec3 change = transposed(cofactors(jacobian)) * miss / determinant(jacobian);
    point -= change;
    if (norm(change) < 1e-10) return point;
  }
  return std::nullopt;
}

double volume_of(const Mesh& mesh) {
  double volume = 0;
  for (const Cell& cell : mesh.cells) {
    const Tabulation& table = cell_table(cell.shape);
    const CellPoints points = points_of(mesh, cell);
    for (int q = 0; q < count(table.weights); ++q) {
      volume +=
          table.weights[q] * determinant(map_point(cell.shape, points, table.modes[q]).jacobian);
    }
  }
  return volume;
}

}  // namespace rotini
