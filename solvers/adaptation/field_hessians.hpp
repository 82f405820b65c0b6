#pragma once

#include "phasta_core/remesh/recovery.hpp"
#include "solvers/framework/solver.hpp"

namespace rotini {

/// The second derivatives of some fields of a solver, each over its own range, as a mean of squares
/// over the times at which they were sampled. All calls are collective.
class FieldHessians {
 public:
  /// The solver must outlive this.
  FieldHessians(Solver& solver, std::vector<std::string> fields);

  void sample();

  /// At the vertices of the mesh that the solver was made with.
  [[nodiscard]] std::vector<remesh::Metric> at_vertices(const Mesh& mesh) const;

 private:
  Solver* solver_;
  std::vector<std::string> fields_;
  remesh::Recovery recovery_;         ///< on the lattice's fine mesh
  std::vector<remesh::Metric> sums_;  ///< at its vertices
  int samples_ = 0;
};

}  // namespace rotini
