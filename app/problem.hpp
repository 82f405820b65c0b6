#pragma once

#include <memory>

#include "app/console.hpp"
#include "io/case/case_file.hpp"
#include "solvers/solver.hpp"

namespace rotini {

/// A case with its mesh and its solver, checked and ready to start.
class Problem {
 public:
  /// Prints what it loaded, and any notices. Collective.
  Problem(const Communicator& comm, const Case& settings, const Console& console);
  Problem(const Problem&) = delete;
  Problem& operator=(const Problem&) = delete;

  [[nodiscard]] Solver& solver() const { return *solver_; }

 private:
  Mesh mesh_;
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
