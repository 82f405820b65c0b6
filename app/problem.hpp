#pragma once

#include <memory>

#include "app/commands.hpp"
#include "app/console.hpp"
#include "io/case/case_file.hpp"
#include "io/phasta/importer.hpp"
#include "solvers/solver.hpp"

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

  /// Of a PHASTA case.
  [[nodiscard]] const std::vector<phasta::WrittenPart>& written_parts() const {
    return written_parts_;
  }

 private:
  Mesh mesh_;
  std::vector<phasta::WrittenPart> written_parts_;
  std::unique_ptr<Solver> solver_;
};

}  // namespace rotini
