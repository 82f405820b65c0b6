#include "phasta_core/mesh/mesh_quality.hpp"

#include <algorithm>
#include <numbers>

#include "phasta_core/mesh/face_geometry.hpp"

namespace rotini {
namespace {

CellFigure over_cells(const Communicator& comm, const Mesh& mesh,
                      double (*figure_of)(const Mesh&, LocalIndex cell)) {
  CellFigure result{.worst = -1};
  for (LocalIndex cell = 0; cell < count(mesh.cells); ++cell) {
    const double figure = figure_of(mesh, cell);
    result.mean += figure;
    if (figure > result.worst) result = {result.mean, figure, centre_of(mesh, mesh.cells[cell])};
  }
  const double mean = comm.sum(result.mean) / comm.sum(static_cast<double>(mesh.cells.size()));
  comm.broadcast(result, comm.rank_of_max(result.worst));
  result.mean = mean;
  return result;
}

double aspect_ratio_of(const Mesh& mesh, LocalIndex index) {
  const Cell& cell = mesh.cells[index];
  const ReferenceCell& reference = reference_cell(cell.shape);
  double longest = 0;
  for (const std::vector<int>& ends : reference.edges)
    longest = std::max(
        longest, norm(mesh.points[cell.vertices[ends[1]]] - mesh.points[cell.vertices[ends[0]]]));
  double lowest = HUGE_VAL;
  for (int side = 0; side < count(reference.sides); ++side)
    lowest = std::min(lowest, std::abs(FaceGeometry(mesh, {index, side}).height));
  return longest / lowest;
}

/// Of a triangle or a quadrilateral.
double skewness_of_polygon(std::span<const Vec3> corners) {
  using std::numbers::pi;
  const int size = count(corners);
  const double regular = pi * (size - 2) / size;
  double worst = 0;
  for (int k = 0; k < size; ++k) {
    const Vec3 next = corners[(k + 1) % size] - corners[k];
    const Vec3 last = corners[(k + size - 1) % size] - corners[k];
    const double angle = std::atan2(norm(cross(next, last)), dot(next, last));
    worst = std::max({worst, (angle - regular) / (pi - regular), (regular - angle) / regular});
  }
  return worst;
}

double skewness_of(const Mesh& mesh, LocalIndex index) {
  const Cell& cell = mesh.cells[index];
  if (mesh.dimension == 2) {
    const CellPoints points = points_of(mesh, cell);
    return skewness_of_polygon(std::span(points).first(vertex_count(cell.shape)));
  }
  double worst = 0;
  for (int side = 0; side < count(reference_cell(cell.shape).sides); ++side) {
    const FaceGeometry face(mesh, {index, side});
    worst = std::max(worst, skewness_of_polygon(std::span(face.corners).first(face.size)));
  }
  return worst;
}

}  // namespace

CellFigure aspect_ratios(const Communicator& comm, const Mesh& mesh) {
  return over_cells(comm, mesh, aspect_ratio_of);
}

CellFigure skewness(const Communicator& comm, const Mesh& mesh) {
  return over_cells(comm, mesh, skewness_of);
}

CellHeights first_cell_heights(const Communicator& comm, const Mesh& mesh,
                               std::span<const int> patches) {
  CellHeights heights{.least = HUGE_VAL};
  double area = 0;
  for (const BoundaryFace& each : mesh.boundary) {
    if (std::ranges::count(patches, each.patch) == 0) continue;
    const FaceGeometry face(mesh, each);
    heights = {std::min(heights.least, face.height), heights.mean + (face.area * face.height),
               std::max(heights.most, face.height)};
    area += face.area;
  }
  return {comm.min(heights.least), comm.sum(heights.mean) / comm.sum(area), comm.max(heights.most)};
}

}  // namespace rotini
