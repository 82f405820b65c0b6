#pragma once

#include <memory>
#include <optional>

#include "phasta_core/remesh/remesh.hpp"
#include "solvers/framework/solver.hpp"
#include "solvers/settings/solver_settings.hpp"

namespace rotini {

/// Decides when a run needs a new mesh, and makes it. A steady solve gets one each time that it has
/// converged, until the mesh has its size and has settled. A transient gets one for each window of
/// steps, from a forecast of that window. Calls that take a mesh are collective.
class MeshAdapter {
 public:
  /// Gives a solver with these settings that stands where the run does, on any mesh.
  using SolverMaker = std::function<std::unique_ptr<Solver>(const Mesh&, const SolverSettings&)>;

  /// Throws an input error if the mesh leaves nothing to adapt. The surface must outlive this.
  MeshAdapter(const Communicator& comm, SolverSettings settings, const Mesh& mesh,
              const remesh::SourceSurface& surface);

  /// Whether the step after this one needs a new mesh.
  [[nodiscard]] bool is_due(const Solver& solver, long step) const;
  /// Whether a solver that has finished is the last.
  [[nodiscard]] bool is_done() const {
    return !is_steady() || record_.settled_at == adapt_.vertices;
  }
  /// For the progress of a steady solve, the share of its work that lies on earlier meshes, and
  /// that on this one.
  [[nodiscard]] std::pair<double, double> shares_of_work() const;

  /// After a steady solve has converged, finds whether its mesh has settled. Returns the estimate
  /// of the fields' interpolation error, as a share of their range.
  double judge(Solver& solver, const remesh::FittedMesh& fitted);

  /// A steady solve has failed on this mesh. Returns whether another is worth a try, and is now
  /// due.
  bool abandon_mesh();

  /// Throws an `Error` if no sound mesh comes out.
  remesh::FittedMesh next_mesh(Solver& solver, const remesh::FittedMesh& fitted, long step,
                               const SolverMaker& make_solver);
  /// The run has gone on after this step, on that mesh or else on the old one.
  void note_remesh(long step, bool is_taken);

  void add_state(State& state);

 private:
  /// What a restart needs.
  struct Record {
    long adapted_at = -1;   ///< the step after which the mesh was last made
    double aim = 0;         ///< the vertices that it was to have
    double yield = 1;       ///< the vertices that came out, over those of the metric
    int meshes_at_aim = 0;  ///< in a row
    int abandoned_meshes = 0;
    bool is_abandoned = false;
    double last_error = 0;       ///< on the mesh before
    GlobalIndex settled_at = 0;  ///< the wanted vertices for which a steady mesh has settled
  };

  [[nodiscard]] bool is_steady() const { return all_.problem.time.scheme == Scheme::steady; }
  /// The vertices of the next mesh of a steady solve.
  [[nodiscard]] double next_aim(const Mesh& mesh) const;
  /// The squared Hessians over so many steps to come.
  [[nodiscard]] std::vector<remesh::Metric> forecast(const Mesh& mesh, int steps,
                                                     const SolverMaker& make_solver) const;
  remesh::FittedMesh mesh_for(const remesh::FittedMesh& fitted,
                              std::span<const remesh::Metric> hessians, double vertices);

  Communicator comm_;
  SolverSettings all_;
  AdaptSettings adapt_;
  remesh::Boundaries boundaries_;
  GlobalIndex kept_vertices_ = 0;  ///< of the cells that stay as they are
  Record record_;
  Record planned_;  ///< the same once the next mesh is taken
};

}  // namespace rotini
