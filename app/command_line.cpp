#include "app/command_line.hpp"

#include <CLI/CLI.hpp>
#include <csignal>
#include <utility>

#include "app/commands.hpp"
#include "app/console.hpp"
#include "phasta_core/parallel/session.hpp"
#include "phasta_core/support/spelling.hpp"

namespace rotini {
namespace {

void add_case_options(CLI::App& command, CaseArguments& arguments) {
  command.add_option("CASE", arguments.path, "The case file: TOML, or PHASTA's solver.inp")
      ->required();
  command.add_option("--set", arguments.overrides, "Override a key, as in --set time.end=2")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
}

void add_parts_option(CLI::App& command, CaseArguments& arguments) {
  command
      .add_option("--parts", arguments.parts, "Which N-procs_case folder of a PHASTA case to read")
      ->type_name("N");
}

void greet(const Communicator& comm) {
  const Console console(comm);
  console.line("Rotini {}", ROTINI_VERSION);
  if (const int launched = MpiSession::launched_ranks(); launched > comm.size()) {
    console.line(
        "warning: the launcher started {} processes, but MPI sees {}. Use the launcher of "
        "the MPI that Rotini was built with.",
        launched, comm.size());
  }
}

}  // namespace

void execute(const Communicator& comm, std::span<char*> arguments) {
  CLI::App app("Rotini solves incompressible flow with stabilized finite elements.", "rotini");
  app.set_version_flag("--version", "rotini " ROTINI_VERSION);
  app.require_subcommand(1);
  app.footer(
      "Run in parallel with: mpirun -np N rotini run CASE\n"
      "Exit status: 0 finished or stopped, 2 bad input, 3 diverged, 4 could not write");

  RunArguments run;
  CLI::App* const run_app = app.add_subcommand("run", "Solve a case");
  add_case_options(*run_app, run.input);
  add_parts_option(*run_app, run.input);
  run_app
      ->add_option("--output", run.output,
                   "The folder for results; by default 'results' beside the case")
      ->type_name("DIR");
  CLI::Option* const overwrite =
      run_app->add_flag("--overwrite", run.overwrite, "Replace the results that the folder holds");
  std::string restart_file;
  const CLI::Option* const restart =
      run_app
          ->add_option(
              "--restart", restart_file,
              "Continue from this checkpoint, or from the newest sound one if there is any")
          ->type_name("[FILE]")
          ->expected(0, 1)
          ->excludes(overwrite);

  PartitionArguments partition;
  CLI::App* const partition_app = app.add_subcommand(
      "partition", "Cut a mesh into parts, of which each rank reads only its own");
  partition_app->add_option("MESH", partition.input, "A mesh, or a case for its mesh")->required();
  partition_app->add_option("--parts", partition.parts, "The number of ranks, or a multiple of it")
      ->required()
      ->check(CLI::Range(1, INT32_MAX));
  partition_app->add_option("--output", partition.output, "The file to write")
      ->type_name("FILE.h5")
      ->required();
  partition_app->add_option("--refine", partition.refinements, "Halve every edge this often first")
      ->check(CLI::Range(0, 12));

  CaseArguments check;
  CLI::App* const check_app =
      app.add_subcommand("check", "Check a case and its mesh, and estimate the memory");
  add_case_options(*check_app, check);
  add_parts_option(*check_app, check);

  ConvertArguments convert;
  CLI::App* const convert_app = app.add_subcommand("convert", "Write a TOML case as a PHASTA case");
  add_case_options(*convert_app, convert.input);
  convert_app->add_option("--to", "The format")->required()->check(CLI::IsMember({"phasta"}));
  convert_app->add_option("--parts", convert.parts, "The number of parts; 1 by default")
      ->check(CLI::Range(1, INT32_MAX));
  convert_app->add_option("--output", convert.output, "The folder to write")
      ->type_name("DIR")
      ->required();

  std::filesystem::path info;
  app.add_subcommand("info", "Describe a mesh or a checkpoint")
      ->add_option("FILE", info, "A gmsh file, a partitioned mesh or a checkpoint")
      ->required();

  NewArguments example;
  CLI::App* const new_app = app.add_subcommand("new", "List the examples, or copy one");
  new_app->add_option("EXAMPLE", example.example, "Its name");
  new_app->add_option("DIR", example.folder, "The folder for the copy; by default, of that name");

  try {
    run_app->get_option("CASE")->required(false);
    app.parse(count(arguments), arguments.data());
    // In "run --restart case.toml" the option's file is the case.
    if (run.input.path.empty()) run.input.path = std::exchange(restart_file, "");
    if (run_app->parsed() && run.input.path.empty()) throw CLI::RequiredError("CASE");
  } catch (const CLI::Success& request) {
    if (comm.is_root()) app.exit(request);
    return;
  } catch (const CLI::ParseError& error) {
    std::string fault = std::string(error.what()) + '.';
    if (app.get_subcommands().empty() && arguments.size() > 1) {
      std::vector<std::string> names;
      for (const CLI::App* command : app.get_subcommands({})) names.push_back(command->get_name());
      fault = fmt::format("unknown command '{}'.{} The commands are: {}.", arguments[1],
                          suggestion(arguments[1], names), listed(names));
    }
    throw input_error({"command line"}, "{} See 'rotini --help'.", fault);
  }

  // A file that outgrows its limit is then a failed write, and no more.
  std::signal(SIGXFSZ, SIG_IGN);
  if (convert_app->parsed()) {
    convert_command(comm, convert);
  } else if (partition_app->parsed()) {
    partition_command(comm, partition);
  } else if (run_app->parsed()) {
    if (restart->count() > 0) run.restart = restart_file;
    greet(comm);
    run_command(comm, run);
  } else if (new_app->parsed()) {
    new_command(comm, example);
  } else if (check_app->parsed()) {
    greet(comm);
    check_command(comm, check);
  } else {
    info_command(comm, info);
  }
}

}  // namespace rotini
