#pragma once

#include <memory>

#include "app/commands.hpp"
#include "app/console.hpp"
#include "io/case/case_file.hpp"
#include "io/phasta/importer.hpp"
#include "solvers/framework/solver.hpp"

namespace rotini {

/// Reads a TOML case or a solver.inp. Collective.
Case open_case(const Communicator& comm, const CaseArguments& arguments);

/// A case with its mesh and its solver, checked and ready to start.
class Problem {
 public:
  /// Prints what it loaded, and any notices. Collective.
  Problem(const Communicator& comm, const Case& settings, const Console& console);
  Problem(const Problem&) = delete;
  Problem& operator=(const Problem&) = delete;

  [[nodiscard]] Solver& solver() const { return *solver_; }

  /// Makes a solver on this rank's part of another mesh of the same domain, and carries the whole
  /// state over. The old mesh and solver last until `rebind` has let go of them. Collective.
  void replace_mesh(Mesh mesh, const std::function<void()>& rebind);
  /// The parts of a PHASTA case.
  [[nodiscard]] const std::vector<phasta::WrittenPart>& written_parts() const {
    return written_parts_;
  }

 private:
  SolverSettings settings_;
  std::unique_ptr<const Mesh> mesh_;
  std::vector<phasta::WrittenPart> written_parts_;
  std::unique_ptr<Solver> solver_;
};

}  // namespace rotini
