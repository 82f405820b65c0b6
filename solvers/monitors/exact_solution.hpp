#pragma once

#include <vector>

#include "phasta_core/space/error_norm.hpp"
#include "solvers/discretization/outputs.hpp"
#include "solvers/settings/problem_settings.hpp"

namespace rotini {

/// So that a formula that cannot give the errors is found before the run, and not after it.
/// Collective.
void try_exact_solutions(const Space& space, const ProblemSettings& settings, bool has_flow);

/// Appends the error of a scalar that has an exact solution. Collective.
void add_scalar_error(const Space& space, const ScalarSettings& scalar, const FieldView& values,
                      double time, std::vector<NamedValue>& errors);

}  // namespace rotini
