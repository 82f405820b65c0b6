#include "io/checkpoint/checkpoint.hpp"

#include <algorithm>
#include <cmath>

#include "io/checkpoint/cell_tables.hpp"
#include "io/checkpoint/checkpoint_tables.hpp"
#include "io/hdf5/stored_mesh.hpp"
#include "phasta_core/mesh/partition.hpp"

namespace rotini {

namespace {

/// The oldest that can hold a space and its state. Collective.
int oldest_format(const Space& space, const State& state) {
  const Lattice& lattice = space.lattice();
  int version = space.comm().any(lattice.order() > 1 || !lattice.mesh().curves.empty()) ? 2 : 1;
  if (lattice.degree().bubbles || space.has_moved()) version = 3;
  if (space.planes() != nullptr) version = 4;
  if (!state.arrays.empty()) version = 5;
  return std::max(version, state.least_format);
}

}  // namespace

void write_checkpoint(const std::filesystem::path& path, const Space& space,
                      const std::vector<NamedField>& fields, const State& state,
                      const std::optional<AdaptedSource>& adapted) {
  const Mesh& mesh = space.lattice().mesh();
  const int order = space.lattice().order();
  const bool bubbles = space.lattice().degree().bubbles;
  double columns = 0;
  for (const NamedField& field : fields) columns += field.values.components;
  for (const State::Table& table : state.tables) columns += table.width;
  double bytes = stored_bytes(mesh) + (sizeof(double) * columns * space.rows());
  for (const State::Array& array : state.arrays) bytes += 8.0 * count(*array.values);
  for (const State::CellTable& table : state.cell_tables) bytes += stored_bytes(table);

  if (adapted) bytes += stored_bytes(*adapted->lineage, *adapted->fitted);

  const FileFormat format{checkpoint_kind, std::max(oldest_format(space, state),
                                                    adapted ? State::format_with_adapted_mesh : 1)};
  Hdf5File::write(space.comm(), path, format, bytes, [&](Hdf5File& file) {
    write_mesh(file, mesh, std::array{GlobalIndex{count(mesh.cells)}});
    file.write_text("mesh/fingerprint", fingerprint_text(space));
    if (adapted) write_lineage(file, *adapted->lineage, *adapted->fitted, mesh);
    if (order > 1) file.write_number("order", order);
    if (bubbles) file.write_number("bubbles", 1);
    if (space.has_moved()) file.write_number("mesh_moves", 1);
    if (const Planes* const planes = space.planes()) {
      file.write_number("planes", planes->size());
      file.write_number("planes.basis", static_cast<int>(planes->settings().basis));
      file.write_number("planes.length", planes->length());
    }
    const VertexTables tables(space.comm(), space.lattice());
    for (const NamedField& field : fields)
      tables.write(file, "fields/" + field.name, space, field.values);
    for (const State::Table& table : state.tables) {
      tables.write(file, "state/" + table.name, space,
                   {*table.values, table.width, 0, table.width});
    }
    for (const State::CellTable& table : state.cell_tables) write_cell_table(file, mesh, table);
    if (!state.arrays.empty()) file.write_number("reduced", 1);
    for (const auto& [name, values, rows] : state.arrays) {
      file.write_table<double>(
          "reduced/" + name, std::span(*values).first(space.comm().is_root() ? values->size() : 0),
          count(*values) / rows);
    }
    for (const State::Number& number : state.numbers) file.write_number(number.name, number.get());
  });
}

std::vector<std::string> restore_state(const Hdf5File& file, const Space& space,
                                       const State& state) {
  expect_checkpoint(file);
  if (file.read_number("reduced").has_value() == state.arrays.empty()) {
    throw input_error(
        {file.path().string()},
        "only one of the checkpoint and the case has method = \"himod\". Start from it "
        "with initial.checkpoint.");
  }
  const Mesh& mesh = space.lattice().mesh();
  const Origin origin{file.path().string()};
  if (file.read_text("mesh/fingerprint") != fingerprint_text(space)) {
    const GlobalIndex vertices = count_vertices(space.comm(), mesh);
    const GlobalIndex cells = space.comm().sum(GlobalIndex{count(mesh.cells)});
    const GlobalIndex its_vertices = file.extent("mesh/points").rows;
    const GlobalIndex its_cells = file.extent("mesh/cell_shapes").rows;
    const std::string difference =
        its_vertices == vertices && its_cells == cells
            ? "its vertices have other positions or numbers than the case's"
            : fmt::format("it has {} vertices and {} cells, and the case's has {} and {}",
                          its_vertices, its_cells, vertices, cells);
    throw input_error(
        origin,
        "the checkpoint is of another mesh: {}. Restart with the mesh that wrote it, or "
        "carry its solution over with initial.checkpoint.",
        difference);
  }
  if (has_moved(file) && !space.has_moved()) {
    throw input_error(
        origin,
        "the checkpoint's mesh has moved, and nothing in the case moves it. Keep its free surface "
        "or its displacement, or start from it with initial.checkpoint.");
  }
  const PlaneChange planes(file, space);
  if (!planes.is_same_domain()) {
    throw input_error(origin,
                      "the checkpoint and the case differ in their third direction: in having one, "
                      "or swirl, in its length or in its ends. Start from it with "
                      "initial.checkpoint.");
  }
  const auto lacks = [&](const std::string& name) {
    return input_error(
        origin,
        "the checkpoint has no '{}', so another kind of run wrote it: a steady solve "
        "and a transient one cannot continue each other, nor can a flow continue a transport "
        "problem. Start from it with initial.checkpoint.",
        name);
  };
  std::vector<std::string> missing;
  for (const State::Number& number : state.numbers) {
    const std::optional<double> value = file.read_number(number.name);
    if (!value && !number.is_optional) throw lacks(number.name);
    value ? number.set(*value) : missing.push_back(number.name);
  }
  for (const auto& [name, values, rows] : state.arrays) {
    const bool is_there = file.has_table("reduced/" + name);
    *values =
        is_there ? file.read_table<double>("reduced/" + name, {0, rows}) : std::vector<double>();
    if (!is_there) missing.push_back(name);
  }
  const TablesOfSameMesh tables(file, space);
  for (const auto& [name, values, width, has_loads, is_optional, node_integrals] : state.tables) {
    if (!holds_table(file, "state/" + name, width * planes.stored_planes())) {
      if (!is_optional) throw lacks(name);
      missing.push_back(name);
      continue;
    }
    values->clear();
    if (has_loads && (tables.has_other_order() || planes.changes())) continue;
    const std::vector<double> rows =
        planes(tables.read("state/" + name, width * planes.stored_planes()), width);
    const int size = width * space.rows_a_node();
    values->resize(flat(space.nodes(), size));
    for (LocalIndex vertex = 0; vertex < space.nodes(); ++vertex) {
      std::copy_n(&rows[flat(vertex, size)], size,
                  &(*values)[flat(space.node_of_vertex(vertex), size)]);
    }
  }
  for (const State::CellTable& table : state.cell_tables) {
    if (tables.has_other_order() || planes.changes() || !read_cell_table(file, mesh, table))
      table.note_absence();
  }
  return missing;
}

}  // namespace rotini
