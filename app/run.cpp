#include <sys/resource.h>

#include <utility>

#include "app/commands.hpp"
#include "app/problem.hpp"
#include "app/progress.hpp"
#include "io/results/output_folder.hpp"
#include "io/results/vtk_series.hpp"
#include "phasta_core/support/spelling.hpp"

namespace rotini {
namespace {

double peak_megabytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) * 1024 / 1e6;
}

/// Steps a solver to its end, and writes what it finds. All calls are collective.
class RunLoop {
 public:
  RunLoop(Solver& solver, const Case& settings, const Stopwatch& since_launch)
      : solver_(&solver),
        settings_(&settings),
        since_launch_(since_launch),
        comm_(solver.space().comm()),
        console_(comm_),
        series_(solver.space(), settings.output.folder),
        history_(comm_, settings.output.folder) {}

  void run() {
    try {
      march();
      write_fields();
      summary_.errors = solver_->errors();
    } catch (const Error& error) {
      if (error.failure() == Failure::cannot_write) throw;
      // The last good state shows where the trouble grew.
      write_fields();
      summary_.message = error.what();
      close(error.failure() == Failure::diverged ? "diverged" : "stopped");
      throw;
    }
    close("finished");
    print_summary(console_, summary_, settings_->output.folder);
  }

 private:
  void march() {
    const bool steady = settings_->flow.time.scheme == Scheme::steady;
    const int every = settings_->output.every;
    solver_->start();
    if (every > 0 && !steady) write_fields();
    Progress progress(console_, steady);
    while (!solver_->finished()) {
      const StepReport step = solver_->advance();
      record(step);
      if (every > 0 && step.step % every == 0) write_fields();
      progress.report(step, solver_->fraction_done());
      if (step.step == 1) warn_of_unused_options();
    }
  }

  void record(const StepReport& step) {
    const ScopedTimer timer(summary_.output_seconds);
    summary_.steps = step.step;
    summary_.time = step.time;
    summary_.retried_steps += step.retries.empty() ? 0 : 1;
    summary_.steps_short_of_tolerance += step.short_of_tolerance ? 1 : 0;
    summary_.last = history_row(step, solver_->monitors());
    history_.append(summary_.last);
  }

  void write_fields() {
    if (std::exchange(written_step_, summary_.steps) == summary_.steps) return;
    const ScopedTimer timer(summary_.output_seconds);
    series_.write(summary_.steps, summary_.time, solver_->fields());
  }

  void warn_of_unused_options() const {
    std::vector<std::string> unused = PetscSession::unused_options();
    // PETSc asks for these only as it ends.
    std::erase_if(unused, [](const std::string& option) {
      return option.starts_with("-log_") || option.starts_with("-options_") ||
             option == "-memory_view";
    });
    if (unused.empty()) return;
    console_.line("warning: {}: PETSc has not used {}. Check the spelling.",
                  settings_->petsc_options.origin.place, listed(unused));
  }

  void close(const char* status) {
    summary_.status = status;
    summary_.ranks = comm_.size();
    summary_.unknowns = solver_->unknowns();
    summary_.effort = solver_->effort();
    summary_.peak_megabytes = comm_.sum(peak_megabytes());
    summary_.total_seconds = since_launch_.seconds();
    write_summary(comm_, settings_->output.folder, summary_);
  }

  Solver* solver_;
  const Case* settings_;
  Stopwatch since_launch_;
  Communicator comm_;
  Console console_;
  VtkSeries series_;
  History history_;
  Summary summary_;
  long written_step_ = -1;
};

}  // namespace

void run_command(const Communicator& comm, const RunArguments& arguments) {
  const Stopwatch since_launch;
  Case settings = read_case(comm, arguments.input.path, arguments.input.overrides);
  if (!arguments.output.empty()) settings.output.folder = arguments.output;
  if (!arguments.overwrite) refuse_earlier_results(comm, settings.output.folder);

  const PetscSession petsc(settings.petsc_options);
  const Problem problem(comm, settings, Console(comm));
  // Only now, so that a mistake in the case costs no earlier results.
  prepare_output_folder(comm, settings.output.folder);
  try {
    RunLoop(problem.solver(), settings, since_launch).run();
  } catch (const PetscFailure& failure) {
    if (settings.petsc_options.text.empty()) throw;
    throw input_error(settings.petsc_options.origin, "{}. Correct or remove the options.",
                      failure.what());
  }
}

}  // namespace rotini
