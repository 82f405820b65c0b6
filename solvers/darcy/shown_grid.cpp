#include "solvers/darcy/shown_grid.hpp"

#include "phasta_core/space/derived_fields.hpp"

namespace rotini {
namespace {

std::vector<GlobalIndex> numbers_in(const Grid& grid, const Mesh& mesh) {
  std::vector<GlobalIndex> numbers;
  for (const Cell& cell : mesh.cells)
    numbers.push_back(grid.number(grid.place_of(centre_of(mesh, cell))));
  return numbers;
}

}  // namespace

ShownGrid::ShownGrid(const Communicator& comm, const Mesh& mesh, const Grid& grid)
    : space_(comm, mesh), exchange_(comm, grid.cells(), numbers_in(grid, mesh)) {}

std::vector<double> ShownGrid::at_nodes(std::span<const double> on_mesh, int width) const {
  std::vector<double> sums = space_.zeros(width);
  std::vector<double> counts = space_.zeros(1);
  for (LocalIndex cell = 0; cell < count(space_.mesh().cells); ++cell) {
    for (const LocalIndex vertex : space_.mesh().cells[cell].corners()) {
      const LocalIndex node = space_.node_of_vertex(vertex);
      for (int c = 0; c < width; ++c) sums[flat(node, width, c)] += on_mesh[flat(cell, width, c)];
      counts[node] += 1;
    }
  }
  take_means(space_, sums, width, Quantity::scalar, std::move(counts));
  return sums;
}

LocalIndex ShownGrid::lowest_corner(const Cell& cell) const {
  const Mesh& mesh = space_.mesh();
  const Vec3 centre = centre_of(mesh, cell);
  return space_.node_of_vertex(*std::ranges::find_if(cell.corners(), [&](LocalIndex vertex) {
    return std::ranges::max(mesh.points[vertex] - centre) <= 0;
  }));
}

std::vector<double> ShownGrid::to_corners(std::span<const double> cells) const {
  std::vector<double> nodal = space_.zeros(1);
  for (LocalIndex cell = 0; const double value : on_mesh(cells, 1))
    nodal[lowest_corner(space_.mesh().cells[cell++])] = value;
  space_.sum_everywhere(nodal, 1, Quantity::scalar);
  return nodal;
}

std::vector<double> ShownGrid::from_corners(std::span<const double> nodal) const {
  std::vector<double> values;
  for (const Cell& cell : space_.mesh().cells) values.push_back(nodal[lowest_corner(cell)]);
  return exchange_.to_slab(values, 1);
}

}  // namespace rotini
