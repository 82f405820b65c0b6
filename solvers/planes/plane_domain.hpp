#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "element_kernels/planes/plane_cells.hpp"
#include "phasta_core/space/face_quadrature.hpp"
#include "phasta_core/space/field.hpp"
#include "solvers/discretization/coefficient.hpp"

namespace rotini {

/// A 2D domain times planes. Its tables have a row for each plane of each node, and hold values.
struct PlaneDomain : Domain {
  /// Throws an input error if the mesh does not suit the planes. Collective. The mesh must outlive
  /// this.
  PlaneDomain(const Communicator& comm, const Mesh& mesh, const ProblemSettings& settings);

  [[nodiscard]] bool is_cylindrical() const { return space.is_axisymmetric(); }
  /// The space's measure goes once round the axis. This times it is per unit of z.
  [[nodiscard]] double per_unit_z() const {
    return is_cylindrical() ? 1 / (2 * std::numbers::pi) : 1;
  }
  [[nodiscard]] LocalIndex row_of(LocalIndex node, int plane) const {
    return (node * planes.size()) + plane;
  }

  [[nodiscard]] std::vector<double> zeros(int width) const {
    return space.zeros(width * planes.size());
  }
  /// Collective.
  void update_ghosts(std::span<double> table, int width) const {
    space.update_ghosts(table, width * planes.size(), Quantity::scalar);
  }

  /// A coefficient at each sample of each quadrature point.
  [[nodiscard]] SampledCoefficient sampled(Coefficient coefficient) const {
    return {*this, std::move(coefficient), SampledCoefficient::Place::cell_points,
            transform->samples()};
  }
  /// The mean of a scalar over the volume. Collective.
  [[nodiscard]] double mean(const FieldView& field) const;

  /// The patch of the end at z = 0 (−1) or of the other (1), where the planes are not periodic.
  [[nodiscard]] int patch_of_end(int end) const { return count(conditions) - (end < 0 ? 2 : 1); }

  [[nodiscard]] std::span<const HighOrderBlock> blocks() const { return true_cells()->blocks(); }
  [[nodiscard]] PlaneBlock block(int b) const {
    return {&blocks()[b], is_cylindrical() ? radii_[b].data() : nullptr};
  }
  /// The cells of a block as faces that look along z, with their plain areas.
  [[nodiscard]] FaceQuadrature cell_rule(int b) const;

  [[nodiscard]] bool is_on_axis(LocalIndex node) const { return on_axis_[node]; }
  /// Leaves of the owned rows what the planes can hold, and on the axis what has one value there
  /// from all sides. A table of four columns begins with a vector. This is an orthogonal
  /// projection.
  void make_regular(std::span<double> table, int width) const;

  const Planes& planes;
  Mesh named;  ///< the mesh with the ends among its patches, for looking names up
  std::unique_ptr<PlaneTransform> transform;
  std::vector<std::shared_ptr<PlaneCells>> kernels;  ///< of each block
  std::vector<double> row_volumes;                   ///< ∫ N dΩ, of the owned rows
  Vec3 some_point;                                   ///< halfway along z, and the same on all ranks

 private:
  void find_axis(const Origin& origin);
  void make_regular_on_axis(std::span<double> rows, int width) const;

  std::vector<std::vector<double>> radii_;
  std::vector<FaceBlock> cell_faces_;
  std::vector<bool> on_axis_;
  std::vector<LocalIndex> owned_on_axis_;
};

}  // namespace rotini
