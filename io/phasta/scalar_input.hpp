#pragma once

#include "io/phasta/solver_input.hpp"

namespace rotini::phasta {

/// What solver.inp asks to have solved.
struct SolvedEquations {
  int correctors = 0;
  std::vector<int> slots;  ///< of the temperature and the scalars
  std::string tables;      ///< of those, in TOML
  bool has_model = false;  ///< whether the first scalar is the turbulence model's
  std::vector<std::string> notices;
};

/// `buoyancy` is that of the temperature as a TOML vector, or empty.
SolvedEquations read_equations(SolverInput& input, const std::string& buoyancy);

}  // namespace rotini::phasta
