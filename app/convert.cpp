#include "app/commands.hpp"
#include "app/problem.hpp"
#include "io/phasta/exporter.hpp"

namespace rotini {

void convert_command(const Communicator& comm, const ConvertArguments& arguments) {
  const Console console(comm);
  Case settings = open_case(comm, arguments.input);
  if (settings.phasta)
    throw input_error({arguments.input.path.string()},
                      "this is a PHASTA case already. Give a TOML case.");
  const bool has_subscales = settings.problem.discretization.has_subscales();
  if (has_subscales) settings.problem.use_phasta_stabilization(1);
  settings.flow.takes_pressure_datum = false;
  settings.problem.surfaces.clear();
  const PetscSession petsc(settings.petsc_options);
  comm.on_root([&] {
    std::error_code absent;
    const std::filesystem::path parts =
        phasta::PartFolder::in(arguments.output, arguments.parts).path;
    if (exists(parts, absent))
      throw input_error({parts.string()},
                        "the folder exists. Remove it, or choose another with --output.");
    const Problem problem(Communicator(MPI_COMM_SELF), settings, console);
    for (const std::string& warning :
         phasta::export_case(settings, problem.solver(), arguments.parts, arguments.output)) {
      console.line("warning: {}", warning);
    }
    if (has_subscales) {
      console.line(
          "notice: PHASTA's stabilization is that of discretization.tau_time_constant = 1.");
    }
    console.line("wrote {} and {}", (arguments.output / "solver.inp").string(), parts.string());
  });
}

}  // namespace rotini
