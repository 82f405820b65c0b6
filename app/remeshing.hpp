#pragma once

#include "app/problem.hpp"
#include "io/results/history.hpp"

namespace rotini {

/// The run loop's side of mesh adaptation: it has the problem's adapter do its work, and tells the
/// user. Without [adapt] it does nothing. Calls that are not `const` are collective.
class Remeshing {
 public:
  /// The problem and the settings must outlive this.
  Remeshing(Problem& problem, const Case& settings, const Console& console);

  /// Whether the run has nothing left to do, on this mesh or on another.
  [[nodiscard]] bool is_finished() const;
  [[nodiscard]] double fraction_done() const;
  [[nodiscard]] bool is_due(long step) const;

  /// Gives the problem its next mesh, and calls `rebind`. If that fails, the problem keeps its
  /// mesh, and this returns the warning.
  std::optional<Warning> remesh(long step, bool has_begun, const std::function<void()>& rebind);

  /// Whether a steady solve that has failed like this goes on with the next mesh.
  [[nodiscard]] bool leaves_mesh_after(const Error& error);

  /// Adds the column `vertices` to a row of the history.
  void add_columns(HistoryRow& row) const;
  /// After a step. If a steady solve has converged, this judges its mesh and prints its forces.
  void judge(const HistoryRow& row);
  /// Prints the lines of all meshes again, together.
  void print_convergence() const;
  /// Of the last mesh.
  [[nodiscard]] std::vector<Warning> warnings() const;

  void add_state(State& state);

 private:
  Problem* problem_;
  const Case* settings_;
  MeshAdapter* adapter_;
  Console console_;
  GlobalIndex vertices_ = 0;
  std::vector<std::string> lines_;
};

}  // namespace rotini
