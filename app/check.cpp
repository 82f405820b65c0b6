#include <tuple>

#include "app/commands.hpp"
#include "app/problem.hpp"
#include "io/catalyst/script_check.hpp"
#include "io/results/line_samples.hpp"
#include "phasta_core/parallel/petsc_session.hpp"

namespace rotini {

void check_command(const Communicator& comm, const CaseArguments& arguments) {
  constexpr double library_bytes_a_rank = 45e6;
  const Console console(comm);
  const Case settings = open_case(comm, arguments);
  const PetscSession petsc(settings.petsc_options);
  const Problem problem(comm, settings, console);
  for (const LineSettings& line : settings.output.lines)
    std::ignore = LineSamples(problem.solver().space(), line, {});
  for (const InputFile& script : settings.catalyst.scripts) {
    if (const auto fault = fault_of_script(script, true)) console.line("warning: {}", *fault);
  }
  const double bytes = problem.solver().memory_estimate() + library_bytes_a_rank;
  console.line("memory: at most about {:.0f} MB in all, and {:.0f} MB on the largest rank",
               comm.sum(bytes) / 1e6, comm.max(bytes) / 1e6);
  console.line("{} is ready to run.", arguments.path.string());
}

}  // namespace rotini
