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

/// Such as "120 triangles, 8 quadrilaterals". Collective.
std::string describe_cells(const Communicator& comm, const Mesh& mesh);

}  // namespace rotini
