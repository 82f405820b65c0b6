#pragma once

#include "phasta_core/space/space.hpp"
#include "solvers/himod/reduced_scalar.hpp"

namespace rotini {

/// Between the modes and the mesh that shows them, which has a layer of vertices at each node of
/// the axis. A whole table has a value for each vertex of the whole mesh.
class ShownChannel {
 public:
  /// The mesh is that of `Reduction::shown`, and must outlive this. Collective.
  ShownChannel(const Communicator& comm, const Mesh& mesh, const Reduction& reduction);

  [[nodiscard]] const Space& space() const { return space_; }

  [[nodiscard]] std::vector<double> whole_table(const ReducedScalar& scalar,
                                                std::span<const double> state) const;
  /// This rank's nodal table.
  [[nodiscard]] std::vector<double> own_part(std::span<const double> whole) const;
  /// From the values at this rank's vertices. Collective.
  [[nodiscard]] std::vector<double> gather(std::span<const double> at_vertices) const;
  /// One layer of a whole table, interpolated at the points of a grid.
  [[nodiscard]] SmallMatrix layer(std::span<const double> whole, int node,
                                  const SectionGrid& grid) const;

 private:
  [[nodiscard]] int points_a_layer() const {
    return space_.dimension() == 3 ? count(line_) * count(line_) : count(line_);
  }

  Space space_;
  int layers_;
  SectionGrid::Line line_;  ///< of the vertices across
};

}  // namespace rotini
