#pragma once

#include "solvers/darcy/darcy_flow.hpp"
#include "solvers/settings/problem_settings.hpp"

/// What follows from a `DarcyFlow`. Only the first two are not collective.
namespace rotini {

/// `local` runs from 0 to 1 in the cell.
Vec3 velocity_in(const DarcyFlow& flow, LocalIndex cell, const Vec3& local);

/// The cell's own, plus the change from its centre that Darcy's law gives. On a face, that is the
/// same from both sides.
double pressure_in(const DarcyFlow& flow, LocalIndex cell, const Vec3& local);

struct SideSums {
  double flow_rate = 0;  ///< outwards
  double pressure = 0;   ///< the mean
};
SideSums sums_on(const DarcyFlow& flow, int side);

/// The mean over its cells.
double well_pressure(const DarcyFlow& flow, const Well& well);

/// As `relative_error`, of the elements' own fields; and then at the cells' centres alone.
std::vector<NamedValue> errors_of(const DarcyFlow& flow, const FlowFormulas& exact);

/// The uniform mobility that gives the same flow along one direction, between two pressures and
/// with the other sides closed.
double effective_mobility(const PorousMedium& medium, const DarcySettings& settings,
                          const ProblemSettings& problem, int direction, Effort& effort);

}  // namespace rotini
