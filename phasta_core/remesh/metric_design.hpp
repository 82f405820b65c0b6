#pragma once

#include "phasta_core/mesh/shared_vertices.hpp"
#include "phasta_core/remesh/remesh.hpp"
#include "phasta_core/remesh/size_bounds.hpp"
#include "phasta_core/space/graph.hpp"

namespace rotini::remesh {

/// Of a mesh with unit edges, for each unit of ∫ √det M dΩ.
constexpr double vertices_a_unit(int dimension) { return dimension == 2 ? 1.2 : 2.0; }

/// An estimate of the root mean square error of linear interpolation on the simplices. Collective.
double interpolation_error(const Communicator& comm, const Mesh& mesh,
                           std::span<const Metric> squared_hessians);

/// Makes metrics for one mesh. All calls are collective, and all tables have a row for each vertex.
class MetricDesign {
 public:
  /// The mesh must outlive this.
  MetricDesign(const Communicator& comm, const FittedMesh& fitted, const Boundaries& boundaries,
               const SizeBounds& bounds);

  /// The metric that makes the L2 error of linear interpolation least, on about so many vertices of
  /// simplices: M ∝ det|H|^(−1/(4 + d)) |H| (Loseille and Alauzet, SIAM J. Numer. Anal. 49, 2011).
  /// It is then bounded, fitted to curved walls and to the faces that stay, and graded. The fields
  /// of `squared_hessians` have a range of about 1.
  [[nodiscard]] std::vector<Metric> metric_for(std::span<const Metric> squared_hessians,
                                               double vertices) const;

  /// The vertices that a mesh in this metric will have.
  [[nodiscard]] double vertices_in(std::span<const Metric> metrics) const;

 private:
  void find_wall_metrics(const FittedMesh& fitted, const SourceSurface& surface);
  void find_kept_edges(const Boundaries& boundaries);
  /// The eigenvalues of the metric, for a factor of 1, before the sizes are bounded.
  [[nodiscard]] Spectrum ideal_spectrum(const Metric& squared_hessian) const;
  [[nodiscard]] double bounded(double eigenvalue) const;
  /// Gives the edges that stay a length of about 1.
  void fit_kept_edges(std::vector<Metric>& metrics) const;
  /// Refines, until no size grows faster from a vertex to its neighbour than the gradation allows.
  void grade(std::vector<Metric>& metrics) const;

  const Mesh* mesh_;
  int dimension_;
  SharedVertices shared_;
  double diagonal_;
  double min_size_;
  double max_size_;
  double max_aspect_;
  Graph neighbours_;  ///< in simplices

  std::vector<std::pair<LocalIndex, Metric>> wall_metrics_;
  std::vector<std::pair<LocalIndex, LocalIndex>> kept_edges_;  ///< both ways
};

}  // namespace rotini::remesh
