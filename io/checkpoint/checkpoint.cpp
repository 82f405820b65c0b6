#include "io/checkpoint/checkpoint.hpp"

#include <algorithm>

#include "io/hdf5/stored_mesh.hpp"
#include "phasta_core/mesh/fingerprint.hpp"
#include "phasta_core/space/transfer.hpp"

namespace rotini {
namespace {

const FileFormat& checkpoint_format() {
  static const FileFormat format{"checkpoint", 1};
  return format;
}

std::string fingerprint_text(const Space& space) {
  return fmt::format("{:016x}", fingerprint(space.comm(), space.mesh()));
}

void expect_checkpoint(const Hdf5File& file) {
  if (file.format().kind != checkpoint_format().kind) {
    throw input_error({file.path().string()},
                      "this is a {}, and holds no solution. Give a file from "
                      "the folder 'checkpoints' of a run.",
                      file.format().kind);
  }
}

/// Tables with a row for each vertex of the whole mesh.
class VertexTables {
 public:
  VertexTables(const Communicator& comm, const Mesh& mesh)
      : exchange_(comm, count_vertices(comm, mesh), mesh.vertex_ids) {}

  void write(Hdf5File& file, const std::string& name, const Space& space,
             const FieldView& view) const {
    std::vector<double> rows;
    for (LocalIndex vertex = 0; vertex < count(space.mesh().points); ++vertex) {
      const auto row = view.table.subspan(
          flat(space.node_of_vertex(vertex), view.width, view.first), view.components);
      rows.insert(rows.end(), row.begin(), row.end());
    }
    file.write_table<double>(name, exchange_.to_slab(rows, view.components), view.components);
  }

  [[nodiscard]] std::vector<double> read(const Hdf5File& file, const std::string& name,
                                         int width) const {
    return exchange_.from_slab(file.read_table<double>(name, exchange_.slab()), width);
  }

 private:
  SlabExchange exchange_;
};

bool holds_table(const Hdf5File& file, const std::string& name, int width) {
  return file.has_table(name) && file.extent(name).width == width;
}

}  // namespace

void write_checkpoint(const std::filesystem::path& path, const Space& space,
                      const std::vector<NamedField>& fields, const State& state) {
  const Mesh& mesh = space.mesh();
  double columns = 0;
  for (const NamedField& field : fields) columns += field.values.components;
  for (const State::Table& table : state.tables) columns += table.width;
  const double bytes = stored_bytes(mesh) + (sizeof(double) * columns * count(mesh.points));

  Hdf5File::write(space.comm(), path, checkpoint_format(), bytes, [&](Hdf5File& file) {
    write_mesh(file, mesh, std::array{GlobalIndex{count(mesh.cells)}});
    file.write_text("mesh/fingerprint", fingerprint_text(space));
    const VertexTables tables(space.comm(), mesh);
    for (const NamedField& field : fields)
      tables.write(file, "fields/" + field.name, space, field.values);
    for (const auto& [name, values, width] : state.tables) {
      tables.write(file, "state/" + name, space, {*values, width, 0, width});
    }
    for (const State::Number& number : state.numbers) file.write_number(number.name, number.get());
  });
}

void restore_state(const Hdf5File& file, const Space& space, const State& state) {
  expect_checkpoint(file);
  const Mesh& mesh = space.mesh();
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
  const auto lacks = [&](const std::string& name) {
    return input_error(
        origin,
        "the checkpoint has no '{}', so another kind of run wrote it: a steady solve "
        "and a transient one cannot continue each other. Start from it with "
        "initial.checkpoint.",
        name);
  };
  for (const State::Number& number : state.numbers) {
    const std::optional<double> value = file.read_number(number.name);
    if (!value) throw lacks(number.name);
    number.set(*value);
  }
  const VertexTables tables(space.comm(), mesh);
  for (const auto& [name, values, width] : state.tables) {
    if (!holds_table(file, "state/" + name, width)) throw lacks(name);
    const std::vector<double> rows = tables.read(file, "state/" + name, width);
    values->resize(flat(space.nodes(), width));
    for (LocalIndex vertex = 0; vertex < count(mesh.points); ++vertex) {
      std::copy_n(&rows[flat(vertex, width)], width,
                  &(*values)[flat(space.node_of_vertex(vertex), width)]);
    }
  }
}

CarriedFields carry_fields(const Hdf5File& file, const Space& space,
                           const std::vector<NamedField>& wanted) {
  expect_checkpoint(file);
  const int its_dimension = file.extent("mesh/points").width;
  if (its_dimension != space.dimension()) {
    throw input_error({file.path().string()},
                      "the checkpoint is {}D, and the case's mesh {}D. Give "
                      "one of the same dimension.",
                      its_dimension, space.dimension());
  }
  CarriedFields carried{.interpolated =
                            file.read_text("mesh/fingerprint") != fingerprint_text(space)};
  const Mesh other = carried.interpolated ? read_mesh(file) : Mesh{};
  const Mesh& source = carried.interpolated ? other : space.mesh();
  const VertexTables tables(space.comm(), source);
  for (const auto& [name, view] : wanted) {
    if (!holds_table(file, "fields/" + name, view.components)) {
      throw input_error({file.path().string()},
                        "the checkpoint has no field '{}'. Give one from the "
                        "same kind of problem.",
                        name);
    }
    std::vector<double> values = tables.read(file, "fields/" + name, view.components);
    if (carried.interpolated) {
      Transferred moved =
          transfer(space.comm(), source, values, view.components, space.mesh().points);
      values = std::move(moved.values);
      carried.vertices_outside = space.comm().sum(moved.outside);
    }
    carried.fields.push_back({name, std::move(values)});
  }
  return carried;
}

}  // namespace rotini
