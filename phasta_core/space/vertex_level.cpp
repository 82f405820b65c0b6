#include "phasta_core/space/vertex_level.hpp"

#include <algorithm>

namespace rotini {
namespace {

std::vector<VertexCopy> copies_of_corners(const Mesh& mesh, std::span<const VertexCopy> copies) {
  std::vector<VertexCopy> of_corners;
  std::ranges::copy_if(copies, std::back_inserter(of_corners),
                       [&](const VertexCopy& copy) { return copy.vertex < count(mesh.points); });
  return of_corners;
}

}  // namespace

VertexLevel::VertexLevel(const Space& fine, std::span<const VertexCopy> copies)
    : fine_(&fine),
      space_(fine.comm(), Lattice(fine.lattice().mesh()),
             copies_of_corners(fine.lattice().mesh(), copies), fine.system()) {
  const Lattice& lattice = fine.lattice();
  struct Place {
    LocalIndex cell = 0;
    int node = 0;
  };
  std::vector<Place> places(fine.nodes());
  for (LocalIndex cell = 0; cell < count(lattice.mesh().cells); ++cell) {
    const std::vector<LocalIndex> nodes = fine.nodes_of(cell);
    for (int a = 0; a < count(nodes); ++a) places[nodes[a]] = {cell, a};
  }
  for (const auto& [cell, node] : std::span(places).first(fine.owned_nodes())) {
    // The vertex modes of any order are the basis of order 1.
    for (const auto& [mode, value] : lattice.element(cell).to_values()[node]) {
      const std::span<const LocalIndex> corners = lattice.mesh().cells[cell].corners();
      if (mode >= count(corners)) break;
      weights_.add(space_.node_of_vertex(corners[mode]), value);
    }
    weights_.end_row();
  }
}

std::vector<double> VertexLevel::rows_of(std::span<const double> fine, int width) const {
  std::vector<double> rows = space_.zeros(width);
  for (LocalIndex vertex = 0; vertex < space_.nodes(); ++vertex) {
    std::copy_n(&fine[flat(fine_->node_of_vertex(vertex), width)], width,
                &rows[flat(space_.node_of_vertex(vertex), width)]);
  }
  return rows;
}

void VertexLevel::interpolate(std::span<double> coarse, std::span<double> fine) const {
  space_.update_ghosts(coarse, 1, Quantity::scalar);
  for (LocalIndex node = 0; node < weights_.rows(); ++node)
    fine[node] = weights_.times(node, coarse);
}

void VertexLevel::collect(std::span<const double> fine, std::span<double> coarse) const {
  std::ranges::fill(coarse, 0);
  for (LocalIndex node = 0; node < weights_.rows(); ++node) {
    for (const auto& [vertex, weight] : weights_[node]) coarse[vertex] += weight * fine[node];
  }
  space_.sum_to_owners(coarse, 1, Quantity::scalar);
}

}  // namespace rotini
