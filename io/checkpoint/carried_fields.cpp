#include "io/checkpoint/carried_fields.hpp"

#include <algorithm>
#include <utility>

#include "io/checkpoint/checkpoint_tables.hpp"
#include "io/hdf5/stored_mesh.hpp"

namespace rotini {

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
