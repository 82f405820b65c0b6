#pragma once

#include <algorithm>
#include <cmath>
#include <iterator>
#include <optional>
#include <string>
#include <vector>

#include "io/hdf5/file.hpp"
#include "phasta_core/mesh/partition.hpp"
#include "phasta_core/parallel/slabs.hpp"
#include "phasta_core/space/field.hpp"
#include "phasta_core/space/transfer.hpp"

namespace rotini {

/// What writing a checkpoint, restoring it and starting from it share. Calls that take a file are
/// collective.

inline constexpr const char* checkpoint_kind = "checkpoint";

std::string fingerprint_text(const Communicator& comm, const Mesh& mesh);
inline std::string fingerprint_text(const Space& space) {
  return fingerprint_text(space.comm(), space.lattice().mesh());
}
/// Throws an input error if the file is of another kind.
void expect_checkpoint(const Hdf5File& file);
Degree degree_of(const Hdf5File& file);
bool has_moved(const Hdf5File& file);
bool holds_table(const Hdf5File& file, const std::string& name, int width);

/// Takes tables from a checkpoint's planes, or from its lack of any, to those of a space.
class PlaneChange {
 public:
  PlaneChange(const Hdf5File& file, const Space& space);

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
    for (LocalIndex row = 0; row < space.rows(); ++row)
      std::ranges::copy(view.row(space.row_of_vertex_row(row)), std::back_inserter(rows));
    const int width = space.rows_a_node() * view.components;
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

}  // namespace rotini
