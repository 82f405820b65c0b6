#include "solvers/monitors/exact_solution.hpp"

#include <tuple>

namespace rotini {

void try_exact_solutions(const Space& space, const ProblemSettings& settings, bool has_flow) {
  const auto try_at_cells = [&](const auto& formula) {
    if (!formula) return;
    space.comm().agree([&] {
      for (const Cell& cell : space.mesh().cells)
        std::ignore = (*formula)(centre_of(space.mesh(), cell), settings.time.end);
    });
  };
  for (const ScalarSettings& scalar : settings.scalars) try_at_cells(scalar.exact);
  if (!has_flow) return;
  try_at_cells(settings.exact.velocity);
  try_at_cells(settings.exact.pressure);
}

void add_scalar_error(const Space& space, const ScalarSettings& scalar, const FieldView& values,
                      double time, std::vector<NamedValue>& errors) {
  if (!scalar.exact) return;
  errors.push_back(
      {scalar.name, relative_error(space, values, at_time(*scalar.exact, time), Mean::keep)});
}

}  // namespace rotini
