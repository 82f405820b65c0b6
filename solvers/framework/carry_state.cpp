#include "solvers/framework/carry_state.hpp"

#include "phasta_core/space/transfer.hpp"

namespace rotini {
namespace {

template <typename Entry>
const Entry& entry_named(const std::vector<Entry>& entries, const std::string& name) {
  const auto found = std::ranges::find(entries, name, &Entry::name);
  require(found != entries.end(), "two solvers with the same settings have the same state");
  return *found;
}

/// Interpolates all tables at once, so that each node is searched for only once.
void carry_tables(const Space& from, const State& old, const Space& to, const State& state) {
  std::vector<std::pair<const State::Table*, const State::Table*>> pairs;
  int width = 0;
  for (const State::Table& table : state.tables) {
    const State::Table& source = entry_named(old.tables, table.name);
    table.values->clear();
    if (table.has_loads || !from.comm().any(!source.values->empty())) continue;
    pairs.emplace_back(&source, &table);
    width += table.width * from.rows_a_node();
  }
  std::vector<double> values;
  for (LocalIndex vertex = 0; vertex < from.nodes(); ++vertex) {
    for (const auto& [source, target] : pairs) {
      const int size = source->width * from.rows_a_node();
      std::copy_n(&(*source->values)[flat(from.node_of_vertex(vertex), size)], size,
                  std::back_inserter(values));
    }
  }
  std::vector<Vec3> points(to.nodes());
  for (LocalIndex vertex = 0; vertex < to.nodes(); ++vertex)
    points[to.node_of_vertex(vertex)] = to.mesh().points[vertex];
  const std::vector<double> found =
      transfer(to.comm(), from.lattice(), values, width, points).values;
  for (int first = 0; const auto& [source, target] : pairs) {
    const int size = target->width * to.rows_a_node();
    for (LocalIndex node = 0; node < to.nodes(); ++node)
      std::copy_n(&found[flat(node, width, first)], size, std::back_inserter(*target->values));
    first += size;
  }
}

}  // namespace

void carry_state(Solver& from, Solver& to) {
  const State old = from.state();
  const State state = to.state();
  for (const State::Number& number : state.numbers)
    number.set(entry_named(old.numbers, number.name).get());
  for (const State::Array& array : state.arrays)
    *array.values = *entry_named(old.arrays, array.name).values;
  carry_tables(from.space(), old, to.space(), state);
  for (const State::CellTable& table : state.cell_tables) table.note_absence();
  to.resume();
}

}  // namespace rotini
