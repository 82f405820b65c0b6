#include "solvers/solver.hpp"

#include <algorithm>

namespace rotini {

bool copy_vertex_field(const Space& space, const std::vector<VertexField>& fields,
                       const std::string& name, int width, int first, std::span<double> table) {
  const auto field = std::ranges::find(fields, name, &VertexField::name);
  if (field == fields.end()) return false;
  const int planes = space.rows_a_node();
  const int components = count(field->values) / std::max(1, space.rows());
  for (LocalIndex given = 0; given < space.rows(); ++given) {
    const LocalIndex row = (space.node_of_vertex(given / planes) * planes) + (given % planes);
    std::copy_n(&field->values[flat(given, components)], components,
                &table[flat(row, width, first)]);
  }
  return true;
}

void mark_as_loads(const Space& space, State& state) {
  for (State::Table& table : state.tables) {
    table.values->resize(flat(space.rows(), table.width));
    space.update_ghosts(*table.values, table.width * space.rows_a_node(), Quantity::scalar);
    table.has_loads = true;
  }
}

void try_at_cells(const Space& space, const PointFunction& exact) {
  space.comm().agree([&] {
    for (const Cell& cell : space.mesh().cells) exact(centre_of(space.mesh(), cell));
  });
}

}  // namespace rotini
