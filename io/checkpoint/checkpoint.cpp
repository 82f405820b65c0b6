#include "io/checkpoint/checkpoint.hpp"

#include <algorithm>
#include <cmath>

#include "io/hdf5/stored_mesh.hpp"
#include "phasta_core/mesh/fingerprint.hpp"
#include "phasta_core/mesh/partition.hpp"
#include "phasta_core/space/transfer.hpp"

namespace rotini {
namespace {

constexpr const char* checkpoint_kind = "checkpoint";

std::string fingerprint_text(const Space& space) {
  return fmt::format("{:016x}", fingerprint(space.comm(), space.lattice().mesh()));
}

void expect_checkpoint(const Hdf5File& file) {
  if (file.format().kind != checkpoint_kind) {
    throw input_error({file.path().string()},
                      "this is a {}, and holds no solution. Give a file from "
                      "the folder 'checkpoints' of a run.",
                      file.format().kind);
  }
}

Degree degree_of(const Hdf5File& file) {
  const double order = file.read_number("order").value_or(1);
  const bool bubbles = file.read_number("bubbles").has_value();
  if (order != std::clamp(std::round(order), 1.0, bubbles ? 2.0 : max_expansion_order))
    throw DamagedFile(file.path(), "its order is out of range");
  return {static_cast<int>(order), bubbles};
}

bool has_moved(const Hdf5File& file) { return file.read_number("mesh_moves").has_value(); }

std::optional<Planes> planes_of(const Hdf5File& file) {
  const std::optional<double> size = file.read_number("planes");
  if (!size) return std::nullopt;
  const double basis = file.read_number("planes.basis").value_or(-1);
  const double length = file.read_number("planes.length").value_or(0);
  const double most = basis == 0 ? PlaneSettings::max_planes : PlaneSettings::max_polynomial_planes;
  if (*size != std::clamp(std::round(*size), basis == 0 ? 1.0 : 3.0, most) ||
      basis != std::clamp(std::round(basis), 0.0, 2.0) || !(length > 0))
    throw DamagedFile(file.path(), "its planes are out of range");
  return Planes({static_cast<Spectrum>(basis), length, static_cast<int>(*size)});
}

/// Takes tables from a checkpoint's planes, or from its lack of any, to those of a space.
class PlaneChange {
 public:
  PlaneChange(const Hdf5File& file, const Space& space) : wanted_(space.planes()) {
    const std::optional<Planes> stored = planes_of(file);
    has_planes_ = stored.has_value();
    if (stored) stored_ = stored->settings();
    const PlaneSettings wanted = wanted_ != nullptr ? wanted_->settings() : PlaneSettings();
    if (wanted.planes != stored_.planes || wanted.basis != stored_.basis)
      map_ = Planes(stored_).to_planes(Planes(wanted));
  }

  [[nodiscard]] bool has_planes() const { return has_planes_; }
  [[nodiscard]] int stored_planes() const { return stored_.planes; }
  [[nodiscard]] bool changes() const { return map_.has_value(); }
  /// Whether both have the same third direction, or neither has one.
  [[nodiscard]] bool is_same_domain() const {
    if (wanted_ == nullptr || !has_planes_) return wanted_ == nullptr && !has_planes_;
    return wanted_->is_periodic() == (stored_.basis == Spectrum::fourier) &&
           std::abs((wanted_->length() / stored_.length) - 1) < 1e-9;
  }

  [[nodiscard]] std::vector<double> operator()(std::vector<double> rows, int width) const {
    return map_ ? (*map_)(rows, width) : std::move(rows);
  }

 private:
  const Planes* wanted_;
  bool has_planes_ = false;
  PlaneSettings stored_;
  std::optional<PlaneMap> map_;
};

/// Tables with a row for each fine vertex of a whole lattice.
class VertexTables {
 public:
  VertexTables(const Communicator& comm, const Lattice& lattice)
      : exchange_(comm, count_vertices(comm, lattice.fine_mesh()), lattice.fine_mesh().vertex_ids) {
  }

  void write(Hdf5File& file, const std::string& name, const Space& space,
             const FieldView& view) const {
    std::vector<double> rows;
    const int planes = space.rows_a_node();
    for (LocalIndex vertex = 0; vertex < count(space.mesh().points); ++vertex) {
      for (int plane = 0; plane < planes; ++plane)
        std::ranges::copy(view.row((space.node_of_vertex(vertex) * planes) + plane),
                          std::back_inserter(rows));
    }
    const int width = planes * view.components;
    file.write_table<double>(name, exchange_.to_slab(rows, width), width);
  }

  [[nodiscard]] std::vector<double> read(const Hdf5File& file, const std::string& name,
                                         int width) const {
    return exchange_.from_slab(file.read_table<double>(name, exchange_.slab()), width);
  }

 private:
  SlabExchange exchange_;
};

/// Reads the tables of a checkpoint of the space's mesh, at the space's order.
class TablesOfSameMesh {
 public:
  TablesOfSameMesh(const Hdf5File& file, const Space& space)
      : file_(&file),
        wanted_(space.lattice()),
        stored_(degree_of(file) == wanted_.degree()
                    ? wanted_
                    : Lattice(space.comm(), wanted_.mesh(), degree_of(file))),
        tables_(space.comm(), stored_) {}

  [[nodiscard]] bool has_other_order() const { return stored_.degree() != wanted_.degree(); }

  [[nodiscard]] std::vector<double> read(const std::string& name, int width) const {
    std::vector<double> values = tables_.read(*file_, name, width);
    return has_other_order() ? change_order(stored_, values, width, wanted_) : values;
  }

 private:
  const Hdf5File* file_;
  Lattice wanted_;
  Lattice stored_;
  VertexTables tables_;
};

bool holds_table(const Hdf5File& file, const std::string& name, int width) {
  return file.has_table(name) && file.extent(name).width == width;
}

}  // namespace

void write_checkpoint(const std::filesystem::path& path, const Space& space,
                      const std::vector<NamedField>& fields, const State& state) {
  const Mesh& mesh = space.lattice().mesh();
  const int order = space.lattice().order();
  const bool bubbles = space.lattice().degree().bubbles;
  double columns = 0;
  for (const NamedField& field : fields) columns += field.values.components;
  for (const State::Table& table : state.tables) columns += table.width;
  double bytes = stored_bytes(mesh) + (sizeof(double) * columns * space.rows());
  for (const State::Array& array : state.arrays) bytes += 8.0 * count(*array.values);

  // The oldest format that can hold it.
  FileFormat format{checkpoint_kind, space.comm().any(order > 1 || !mesh.curves.empty()) ? 2 : 1};
  if (bubbles || space.has_moved()) format.version = 3;
  if (space.planes() != nullptr) format.version = 4;
  if (!state.arrays.empty()) format.version = 5;
  Hdf5File::write(space.comm(), path, format, bytes, [&](Hdf5File& file) {
    write_mesh(file, mesh, std::array{GlobalIndex{count(mesh.cells)}});
    file.write_text("mesh/fingerprint", fingerprint_text(space));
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
        "problem. Start from it with "
        "initial.checkpoint.",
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
  for (const auto& [name, values, width, has_loads, is_optional] : state.tables) {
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
  return missing;
}

CarriedFields carry_fields(const Hdf5File& file, const Space& space,
                           std::vector<NamedField> wanted) {
  expect_checkpoint(file);
  const int its_dimension = file.extent("mesh/points").width;
  if (its_dimension != space.dimension()) {
    throw input_error({file.path().string()},
                      "the checkpoint is {}D, and the case's mesh {}D. Give "
                      "one of the same dimension.",
                      its_dimension, space.dimension());
  }
  const PlaneChange planes(file, space);
  if (planes.has_planes() && space.planes() == nullptr) {
    throw input_error({file.path().string()},
                      "the checkpoint has a third direction, or swirl, and the case has none. Add "
                      "[homogeneous], or give the case's vectors three components.");
  }
  // A 2D vector gains a third component.
  const auto stored_width = [&](const NamedField& field) {
    const bool is_2d = space.planes() != nullptr && !planes.has_planes();
    return std::min(field.values.components, is_2d ? 2 : 6) * planes.stored_planes();
  };
  const auto on_own_planes = [&](const NamedField& field, std::vector<double> rows) {
    const int width = field.values.components;
    if (stored_width(field) < width) {
      const std::vector<double> plain =
          std::exchange(rows, std::vector<double>(rows.size() / 2 * 3));
      for (std::size_t i = 0; i < plain.size(); ++i) rows[i + (i / 2)] = plain[i];
    }
    return VertexField{field.name, planes(std::move(rows), width)};
  };
  const std::string first = wanted[0].name;
  std::erase_if(wanted, [&](const NamedField& field) {
    return !holds_table(file, "fields/" + field.name, stored_width(field));
  });
  if (wanted.empty()) {
    throw input_error({file.path().string()},
                      "the checkpoint has no field '{}'. Give one from the same kind of problem.",
                      first);
  }

  CarriedFields carried{.interpolated =
                            file.read_text("mesh/fingerprint") != fingerprint_text(space) ||
                            (has_moved(file) && !space.has_moved())};
  if (!carried.interpolated) {
    const TablesOfSameMesh tables(file, space);
    for (const NamedField& field : wanted)
      carried.fields.push_back(
          on_own_planes(field, tables.read("fields/" + field.name, stored_width(field))));
    return carried;
  }
  Mesh mesh = read_mesh(file);
  const Lattice source(space.comm(), mesh, degree_of(file));
  const VertexTables tables(space.comm(), source);
  if (has_moved(file)) {
    // The fields belong to its last shape, from which the new mesh starts.
    const std::vector<double> rows = tables.read(file, "fields/displacement", mesh.dimension);
    for (LocalIndex vertex = 0; vertex < count(mesh.points); ++vertex)
      mesh.points[vertex] += load_vector(rows, vertex, mesh.dimension, mesh.dimension);
    std::erase_if(wanted, [](const NamedField& field) { return field.name == "displacement"; });
  }
  for (const NamedField& field : wanted) {
    const int width = stored_width(field);
    Transferred moved =
        transfer(space.comm(), source, tables.read(file, "fields/" + field.name, width), width,
                 space.mesh().points);
    carried.vertices_outside = space.comm().sum(moved.outside);
    carried.fields.push_back(on_own_planes(field, std::move(moved.values)));
  }
  return carried;
}

}  // namespace rotini
