#include "solvers/framework/carry_state.hpp"

#include "phasta_core/remesh/recovery.hpp"
#include "phasta_core/space/transfer.hpp"

namespace rotini {
namespace {

template <typename Entry>
const Entry& entry_named(const std::vector<Entry>& entries, const std::string& name) {
  const auto found = std::ranges::find(entries, name, &Entry::name);
  require(found != entries.end(), "a solver has all the state of one that follows it");
  return *found;
}

/// Where each vertex of the space looks its values up. One on a thin wall looks from a little way
/// inside its own cells, since the other side of the wall has a vertex at the same place.
std::vector<Vec3> lookup_points(const Space& space) {
  const Mesh& mesh = space.mesh();
  std::vector<Vec3> points = mesh.points;
  const auto is_inner = [&](int group) { return mesh.groups[group].interior_faces > 0; };
  for (const BoundaryFace& face : mesh.boundary) {
    const Patch& patch = mesh.patches[face.patch];
    if (patch.kind != Patch::Kind::outer || std::ranges::none_of(patch.groups, is_inner)) continue;
    const Vec3 centre = centre_of(mesh, mesh.cells[face.cell]);
    for (const LocalIndex vertex : vertices_of(mesh, face))
      points[vertex] = mesh.points[vertex] + 1e-5 * (centre - mesh.points[vertex]);
  }
  return points;
}

/// A table with a row for each vertex of `from`, at the vertices of `to`. Collective.
std::vector<double> interpolated(const Space& from, std::span<const double> values, int width,
                                 const Space& to) {
  const Communicator& comm = to.comm();
  std::vector<Vec3> gradients;
  const bool is_linear = from.lattice().degree() == Degree();
  if (is_linear) {
    const remesh::Recovery recovery(comm, from.mesh());
    gradients = recovery.gradients(values, width);
    for (LocalIndex vertex = 0; vertex < from.nodes(); ++vertex) {
      if (recovery.is_between_regions(vertex))
        std::fill_n(&gradients[flat(vertex, width)], width, Vec3(NAN, NAN, NAN));
    }
  }
  std::vector<double> found =
      transfer(comm, from.lattice(), values, width, lookup_points(to),
               is_linear ? std::optional<std::span<const Vec3>>(gradients) : std::nullopt)
          .values;
  SharedVertices(comm, to.mesh()).copy_from_owners(found, width);
  return found;
}

/// Collective.
double mean_of(const Space& space, std::span<const double> node_integrals,
               std::span<const double> values) {
  std::array<double, 2> sums{};
  for (LocalIndex node = 0; node < space.owned_nodes(); ++node)
    sums = {sums[0] + (node_integrals[node] * values[node]), sums[1] + node_integrals[node]};
  space.comm().sum_in_place(sums);
  return sums[0] / sums[1];
}

/// Gives a scalar its old mean back, by a multiple of (s − least)(most − s). That keeps its bounds,
/// and acts where it is in between them, as it is across a front. Collective.
void restore_mean(const Space& space, const State::Table& table, double mean) {
  std::vector<double>& values = *table.values;
  std::array<double, 2> bounds{HUGE_VAL, HUGE_VAL};
  for (const double value : values)
    bounds = {std::min(bounds[0], value), std::min(bounds[1], -value)};
  space.comm().min_in_place(bounds);
  const double least = bounds[0];
  const double most = -bounds[1];
  if (least == most) return;
  std::vector<double> room;
  for (const double value : values)
    room.push_back((value - least) * (most - value) / (most - least));
  const double share = (mean - mean_of(space, table.node_integrals, values)) /
                       mean_of(space, table.node_integrals, room);
  if (!std::isfinite(share)) return;
  for (LocalIndex node = 0; node < count(values); ++node)
    values[node] += std::clamp(share, -1.0, 1.0) * room[node];
}

/// Interpolates all tables at once, so that each node is searched for only once.
void carry_tables(const Space& from, const State& old, const Space& to, const State& state) {
  std::vector<std::pair<const State::Table*, const State::Table*>> pairs;
  int width = 0;
  for (const State::Table& table : state.tables) {
    table.values->clear();
    if (table.has_loads) continue;
    const State::Table& source = entry_named(old.tables, table.name);
    if (!from.comm().any(!source.values->empty())) continue;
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
  const std::vector<double> found = interpolated(from, values, width, to);
  for (int first = 0; const auto& [source, target] : pairs) {
    const int size = target->width * to.rows_a_node();
    target->values->resize(flat(to.nodes(), size));
    for (LocalIndex vertex = 0; vertex < to.nodes(); ++vertex)
      std::copy_n(&found[flat(vertex, width, first)], size,
                  &(*target->values)[flat(to.node_of_vertex(vertex), size)]);
    first += size;
    if (to.comm().any(!target->node_integrals.empty()))
      restore_mean(to, *target, mean_of(from, source->node_integrals, *source->values));
  }
}

}  // namespace

void carry_state(Solver& from, Solver& to) {
  const State old = from.state();
  const State state = to.state();
  for (const State::Number& number : state.numbers) {
    const auto source = std::ranges::find(old.numbers, number.name, &State::Number::name);
    if (source != old.numbers.end() || !number.is_optional)
      number.set(entry_named(old.numbers, number.name).get());
  }
  for (const State::Array& array : state.arrays)
    *array.values = *entry_named(old.arrays, array.name).values;
  carry_tables(from.space(), old, to.space(), state);
  for (const State::CellTable& table : state.cell_tables) table.note_absence();
  to.resume();
  to.start();
}

}  // namespace rotini
