#include "solvers/solver.hpp"

#include <algorithm>

namespace rotini {

bool copy_vertex_field(const Space& space, const std::vector<VertexField>& fields,
                       const std::string& name, int width, int first, std::span<double> table) {
  const auto field = std::ranges::find(fields, name, &VertexField::name);
  if (field == fields.end()) return false;
  const int components = count(field->values) / std::max(1, space.nodes());
  for (LocalIndex vertex = 0; vertex < space.nodes(); ++vertex) {
    std::copy_n(&field->values[flat(vertex, components)], components,
                &table[flat(space.node_of_vertex(vertex), width, first)]);
  }
  return true;
}

void mark_as_loads(const Space& space, State& state) {
  for (State::Table& table : state.tables) {
    table.values->resize(flat(space.nodes(), table.width));
    space.update_ghosts(*table.values, table.width, Quantity::scalar);
    table.has_loads = true;
  }
}

void try_at_cells(const Space& space, const PointFunction& exact) {
  space.comm().agree([&] {
    for (const Cell& cell : space.mesh().cells) exact(centre_of(space.mesh(), cell));
  });
}

}  // namespace rotini
