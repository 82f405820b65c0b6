#include "solvers/himod/shown_channel.hpp"

#include <algorithm>

namespace rotini {

ShownChannel::ShownChannel(const Communicator& comm, const Mesh& mesh, const Reduction& reduction)
    : space_(comm, mesh), layers_(reduction.shown().box.cells[0] + 1) {
  for (int k = 0; k <= reduction.cells_across; ++k)
    line_.push_back({static_cast<double>(k) / reduction.cells_across});
}

std::vector<double> ShownChannel::whole_table(const ReducedScalar& scalar,
                                              std::span<const double> state) const {
  const SectionGrid grid(scalar.space(), {line_, line_});
  std::vector<double> whole(flat(points_a_layer(), layers_));
  for (int node = 0; node < layers_; ++node) {
    const SmallMatrix table = grid.values(scalar.row(state, node), Across::value);
    for (int k = 0; k < points_a_layer(); ++k) whole[flat(k, layers_, node)] = table.values()[k];
  }
  return whole;
}

std::vector<double> ShownChannel::own_part(std::span<const double> whole) const {
  std::vector<double> table = space_.zeros(1);
  for (LocalIndex vertex = 0; vertex < space_.nodes(); ++vertex)
    table[space_.node_of_vertex(vertex)] = whole[space_.mesh().vertex_ids[vertex]];
  return table;
}

std::vector<double> ShownChannel::gather(std::span<const double> at_vertices) const {
  std::vector<double> whole(flat(points_a_layer(), layers_));
  for (LocalIndex vertex = 0; vertex < space_.nodes(); ++vertex) {
    if (space_.node_of_vertex(vertex) < space_.owned_nodes())
      whole[space_.mesh().vertex_ids[vertex]] = at_vertices[vertex];
  }
  space_.comm().sum_in_place(whole);
  return whole;
}

SmallMatrix ShownChannel::layer(std::span<const double> whole, int node,
                                const SectionGrid& grid) const {
  SmallMatrix given(count(line_), points_a_layer() / count(line_));
  for (int k = 0; k < points_a_layer(); ++k) given.values()[k] = whole[flat(k, layers_, node)];
  const auto hats = [&](int d) {
    SmallMatrix table(count(grid.line(d)), d == 0 ? given.rows() : given.columns());
    for (int k = 0; k < table.columns(); ++k) {
      for (int i = 0; i < table.rows(); ++i)
        table(i, k) = std::max(0.0, 1 - std::abs((grid.line(d)[i].z * (count(line_) - 1)) - k));
    }
    return table;
  };
  return hats(0) * given * hats(1).transposed();
}

}  // namespace rotini
