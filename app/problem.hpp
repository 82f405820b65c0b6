#pragma once

#include <memory>

#include "app/commands.hpp"
#include "app/console.hpp"
#include "io/case/case_file.hpp"
#include "io/checkpoint/checkpoint.hpp"
#include "io/phasta/importer.hpp"
#include "solvers/adaptation/mesh_adapter.hpp"

namespace rotini {

/// Reads a TOML case or a solver.inp. Collective.
Case open_case(const Communicator& comm, const CaseArguments& arguments);

/// A case with its mesh and its solver, checked and ready to start.
class Problem {
 public:
  /// Prints what it loaded, and any notices. If the checkpoint to restart from has an adapted mesh,
  /// the solver is on that. The settings must outlive this. Collective.
  Problem(const Communicator& comm, const Case& settings, const Console& console,
          const Hdf5File* restart = nullptr);
  Problem(const Problem&) = delete;
  Problem& operator=(const Problem&) = delete;

  [[nodiscard]] Solver& solver() const { return *solver_; }
  [[nodiscard]] const remesh::FittedMesh& mesh() const { return *mesh_; }
  /// Null unless the case has [adapt].
  [[nodiscard]] MeshAdapter* adapter() { return adapter_ ? &*adapter_ : nullptr; }
  [[nodiscard]] long adaptations() const { return lineage_ ? lineage_->adaptations : 0; }
  /// The bytes that this rank will hold, on the largest mesh of the run. Collective.
  [[nodiscard]] double memory_estimate() const;
  /// For a checkpoint, if the mesh is no longer the case's.
  [[nodiscard]] std::optional<AdaptedSource> adapted_source() const;

  /// A solver on another mesh of the same domain, which has been started. It has the state of the
  /// present one, or else the case's initial state. Collective.
  [[nodiscard]] std::unique_ptr<Solver> solver_on(const Mesh& mesh, const SolverSettings& settings,
                                                  bool has_begun) const;

  /// Goes on with such a solver. The old mesh and solver last until `rebind` has let go of them. If
  /// the new solver cannot be made, nothing changes. Collective.
  void replace_mesh(remesh::FittedMesh mesh, bool has_begun, const std::function<void()>& rebind);
  /// The parts of a PHASTA case.
  [[nodiscard]] const std::vector<phasta::WrittenPart>& written_parts() const {
    return written_parts_;
  }

 private:
  /// Loads the case's own mesh, or the checkpoint's adapted one. Returns the notices.
  std::vector<std::string> load(const Communicator& comm, const Hdf5File* restart);

  const Case* case_;
  SolverSettings settings_;
  std::unique_ptr<remesh::FittedMesh> mesh_ = std::make_unique<remesh::FittedMesh>();
  std::optional<MeshLineage> lineage_;
  std::optional<MeshAdapter> adapter_;
  std::vector<phasta::WrittenPart> written_parts_;
  std::unique_ptr<Solver> solver_;
};

}  // namespace rotini
