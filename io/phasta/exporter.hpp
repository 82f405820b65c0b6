#pragma once

#include "io/case/case_file.hpp"
#include "solvers/framework/solver.hpp"

namespace rotini::phasta {

/// Writes a case as PHASTA's solver.inp and a folder of `parts` parts. `solver` is the case's, on
/// one rank and not yet started.
///
/// Throws an input error for a feature that PHASTA lacks, and returns a warning for each that it
/// has only nearly.
std::vector<std::string> export_case(const Case& settings, Solver& solver, int parts,
                                     const std::filesystem::path& folder);

/// Throws an input error if the settings have no equivalent. This and the next two are in
/// export_settings.cpp.
void refuse_unless_convertible(const Case& settings, int dimension);

/// The bytes of solver.inp.
std::string solver_input_for(const Case& settings, bool has_velocity_table);

/// The steps of the whole run.
int step_count(const TimeSettings& time);

}  // namespace rotini::phasta
