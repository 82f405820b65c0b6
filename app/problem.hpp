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

/// The newest sound checkpoint in a folder of them, or null if there is none. Warns of any damaged
/// ones that it passes over. Collective.
std::unique_ptr<Hdf5File> open_newest_checkpoint(const Communicator& comm,
                                                 const std::filesystem::path& folder);

/// A checkpoint that the user named: a file, or the folder of a run. Collective.
std::unique_ptr<Hdf5File> open_checkpoint(const Communicator& comm, const InputFile& named);

/// Such as "120 triangles, 8 quadrilaterals". Collective.
std::string describe_cells(const Communicator& comm, const Mesh& mesh);

}  // namespace rotini
