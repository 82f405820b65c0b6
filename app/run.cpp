#include "app/run.hpp"

#include <utility>

#include "app/checkpoint_input.hpp"
#include "io/memory_limit.hpp"
#include "io/results/output_folder.hpp"

namespace rotini {
namespace {

/// Throws if clearing the output folder would remove a checkpoint that the case reads.
void refuse_to_remove(const Communicator& comm, const InputFile& checkpoint,
                      const std::filesystem::path& output) {
  comm.on_root([&] {
    const std::filesystem::path& path = checkpoint.path;
    std::error_code absent;
    if (equivalent(path, output, absent) ||
        equivalent(path, output / result_name::checkpoints, absent) ||
        equivalent(path.parent_path(), output / result_name::checkpoints, absent)) {
      throw input_error(checkpoint.origin,
                        "this run's results would replace that checkpoint. Choose "
                        "another folder with --output, or copy the checkpoint elsewhere.");
    }
  });
}

/// A PHASTA case's results have the names of its input.
void refuse_case_folder(const Communicator& comm, const phasta::Source& source,
                        const std::filesystem::path& output) {
  comm.on_root([&] {
    std::error_code absent;
    const std::filesystem::path parts = phasta::PartFolder::in(output, source.folder.parts).path;
    const bool is_a_case =
        exists(parts, absent) && !exists(output / result_name::phasta_index, absent);
    if (is_a_case || equivalent(parts, source.folder.path, absent) ||
        equivalent(output, source.folder.path, absent)) {
      throw input_error({output.string()},
                        "the folder holds a PHASTA case, which a run never changes. Choose another "
                        "with --output.");
    }
  });
}

/// So that a hopeless mesh is refused before it is made. No method takes less than this.
double least_bytes_a_cell(const Case& settings) {
  const double of_a_plane = settings.kind == ProblemKind::flow ? 500 : 100;
  return of_a_plane * (settings.problem.planes ? settings.problem.planes->planes : 1);
}

/// The estimate errs on the high side, so a run that is just over it may try.
void refuse_unless_it_fits(const Problem& problem, const Case& settings) {
  const Communicator& comm = problem.solver().space().comm();
  const double needed = comm.sum(problem.memory_estimate());
  if (const double usable = usable_bytes(comm); needed > 1.25 * usable) {
    const std::optional<AdaptSettings>& adapt = settings.problem.adapt;
    throw input_error(adapt ? adapt->vertices_origin : settings.mesh.origin,
                      "the run needs about {:.3g} GB of memory, and its ranks have {:.3g} GB. Use "
                      "fewer cells, a lower order, or more machines.",
                      needed / 1e9, usable / 1e9);
  }
}

}  // namespace

Case open_case_to_run(const Communicator& comm, const RunArguments& arguments) {
  Case settings = open_case(comm, arguments.input);
  if (!arguments.output.empty()) settings.output.folder = arguments.output;
  const std::filesystem::path& folder = settings.output.folder;
  if (settings.phasta) refuse_case_folder(comm, *settings.phasta, folder);
  if (!arguments.overwrite && !arguments.restart) {
    const FolderLock lock(comm, folder);  // a run that is still going is the better reason
    refuse_earlier_results(comm, folder);
  }
  settings.mesh.most_cells = usable_bytes(comm) / least_bytes_a_cell(settings);
  return settings;
}

std::unique_ptr<Hdf5File> Run::open_restart(const Communicator& comm, const RunArguments& arguments,
                                            const Console& console) {
  const std::filesystem::path& folder = settings_.output.folder;
  std::unique_ptr<Hdf5File> checkpoint;
  if (arguments.restart) {
    checkpoint = arguments.restart->empty()
                     ? open_newest_checkpoint(comm, folder / result_name::checkpoints)
                     : open_checkpoint(comm, {*arguments.restart, {"--restart"}});
    if (checkpoint == nullptr) console.line("no checkpoint: the run starts from the beginning");
  }
  if (checkpoint != nullptr) settings_.initial_checkpoint.reset();
  if (settings_.initial_checkpoint) refuse_to_remove(comm, *settings_.initial_checkpoint, folder);

  const auto* mesh = std::get_if<InputFile>(&settings_.mesh.source);
  if (mesh != nullptr && !settings_.phasta) refuse_to_remove(comm, *mesh, folder);
  return checkpoint;
}

Run::Run(const Communicator& comm, Case settings, const RunArguments& arguments,
         const Console& console, const Stopwatch& since_launch)
    : settings_(std::move(settings)),
      lock_(comm, settings_.output.folder),
      restart_(open_restart(comm, arguments, console)),
      problem_(comm, settings_, console, restart_.get()),
      loop_(problem_, settings_, arguments.input.path, console, since_launch) {
  refuse_unless_it_fits(problem_, settings_);
  const std::filesystem::path& folder = settings_.output.folder;
  const bool restarts = restart_ != nullptr;
  if (restarts) loop_.restore(*std::exchange(restart_, nullptr));
  // Only now, so that a mistake in the case makes no folder and costs no earlier results.
  const bool is_new = !lock_.is_taken();
  lock_.take();
  // Another run may have come and gone meanwhile.
  if (!arguments.overwrite && (is_new || !arguments.restart)) refuse_earlier_results(comm, folder);
  if (restarts) return;
  std::error_code absent;
  if (arguments.restart && comm.any(exists(folder / result_name::summary, absent))) {
    loop_.warn(fmt::format(
        "a run has ended in this folder, and has no checkpoint. Its results are now in {}.",
        set_aside_earlier_results(comm, folder).string()));
  }
  remove_earlier_results(comm, folder);
}

void Run::drive(const std::function<void(RunLoop&)>& work) {
  try {
    work(loop_);
    if (loop_.has_ended()) lock_.release();
  } catch (const Error&) {
    if (loop_.has_ended()) lock_.release();
    throw;
  } catch (const PetscFailure& failure) {
    if (settings_.petsc_options.text.empty()) throw;
    throw input_error(settings_.petsc_options.origin, "{}. Correct or remove the options.",
                      failure.what());
  }
}

void run_command(const Communicator& comm, const RunArguments& arguments) {
  const Stopwatch since_launch;
  catch_stop_signals();
  Case settings = open_case_to_run(comm, arguments);
  const PetscSession petsc(settings.petsc_options);
  Run(comm, std::move(settings), arguments, Console(comm), since_launch).drive([](RunLoop& loop) {
    loop.begin();
    while (!loop.has_ended()) loop.advance();
  });
}

}  // namespace rotini
