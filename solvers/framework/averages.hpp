#pragma once

#include <memory>

#include "solvers/framework/solver.hpp"

namespace rotini {

/// Among the derived fields that a solver is asked for, this stands for all its running averages.
inline constexpr const char* all_averages = "averages";

/// Wraps a solver so that it also averages its fields in time from `start` onwards, by the
/// trapezoidal rule.
///
/// Each field has its mean_NAME. The velocity has reynolds_stress, and a scalar NAME_variance. With
/// `wall_shear`, there are mean_wall_shear_stress, tawss and osi too.
std::unique_ptr<Solver> with_averages(std::unique_ptr<Solver> solver, double start,
                                      bool wall_shear);

}  // namespace rotini
