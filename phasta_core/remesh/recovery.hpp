#pragma once

#include <span>
#include <vector>

#include "phasta_core/mesh/shared_vertices.hpp"
#include "phasta_core/remesh/metric.hpp"

namespace rotini::remesh {

/// Derivatives at the vertices of a mesh, from values there. The mesh must outlive this. All calls
/// are collective.
class Recovery {
 public:
  Recovery(const Communicator& comm, const Mesh& mesh);

  /// Whether cells of two regions meet at a vertex. A field may have a kink there.
  [[nodiscard]] bool is_between_regions(LocalIndex vertex) const { return regions_at_[vertex] > 1; }

  /// Of each column of a table [vertex][width].
  [[nodiscard]] std::vector<Vec3> gradients(std::span<const double> values, int width) const {
    return gradients_in(nullptr, values, width);
  }

  /// The sum of H² over the columns, which does not depend on the axes if they make up a vector.
  /// Each H is the recovered gradient of the recovered gradient, region by region.
  [[nodiscard]] std::vector<Metric> squared_hessians(std::span<const double> values, int width,
                                                     bool in_solids) const;

 private:
  /// In one region, or in all if that is null.
  [[nodiscard]] std::vector<Vec3> gradients_in(const Region* region, std::span<const double> values,
                                               int width) const;
  /// ∫ N ∇u dΩ / ∫ N dΩ
  [[nodiscard]] std::vector<Vec3> mean_gradients(const Region* region,
                                                 std::span<const double> values, int width) const;
  /// On the edge of a region those means are one-sided. This moves them to the gradient for which
  /// u_b − u_a = (∇u_a + ∇u_b)·(x_b − x_a)/2 along the cells' edges, as for any quadratic.
  void correct(const Region* region, std::span<const double> values, int width,
               std::vector<Vec3>& gradients) const;
  /// Turns this rank's integrals into means.
  void divide_by_volumes(std::vector<Vec3>& sums, std::vector<double>& volumes, int width) const;

  const Mesh* mesh_;
  SharedVertices shared_;
  std::vector<Region> regions_;
  std::vector<int> regions_at_;  ///< how many meet at each vertex
  std::vector<int> is_on_edge_;  ///< of a region or of the mesh
};

}  // namespace rotini::remesh
