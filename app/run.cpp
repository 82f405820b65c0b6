#include <utility>

#include "app/commands.hpp"
#include "app/problem.hpp"
#include "app/run_loop.hpp"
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

}  // namespace

void run_command(const Communicator& comm, const RunArguments& arguments) {
  const Stopwatch since_launch;
  catch_stop_signals();
  const Console console(comm);
  Case settings = open_case(comm, arguments.input);
  if (!arguments.output.empty()) settings.output.folder = arguments.output;
  const std::filesystem::path& folder = settings.output.folder;
  if (settings.phasta) refuse_case_folder(comm, *settings.phasta, folder);
  if (!arguments.overwrite && !arguments.restart) refuse_earlier_results(comm, folder);

  const PetscSession petsc(settings.petsc_options);
  std::unique_ptr<Hdf5File> checkpoint;
  if (arguments.restart) {
    checkpoint = arguments.restart->empty()
                     ? open_newest_checkpoint(comm, folder / result_name::checkpoints)
                     : open_checkpoint(comm, {*arguments.restart, {"--restart"}});
    if (checkpoint == nullptr) console.line("no checkpoint: the run starts from the beginning");
  }
  const bool from_the_beginning = checkpoint == nullptr;
  if (!from_the_beginning) settings.initial_checkpoint.reset();
  if (settings.initial_checkpoint) refuse_to_remove(comm, *settings.initial_checkpoint, folder);

  const auto* mesh = std::get_if<InputFile>(&settings.mesh.source);
  if (mesh != nullptr && !settings.phasta) refuse_to_remove(comm, *mesh, folder);

  const Problem problem(comm, settings, console);
  RunLoop loop(problem, settings, since_launch);
  if (!from_the_beginning) loop.restore(*std::exchange(checkpoint, nullptr));
  // Only now, so that a mistake in the case costs no earlier results.
  std::error_code absent;
  if (from_the_beginning && arguments.restart &&
      comm.any(exists(folder / result_name::summary, absent))) {
    console.line(
        "warning: a run has ended in this folder, and has no checkpoint. Its results are now in "
        "{}.",
        set_aside_earlier_results(comm, folder).string());
  }
  if (from_the_beginning) remove_earlier_results(comm, folder);
  try {
    loop.run();
  } catch (const PetscFailure& failure) {
    if (settings.petsc_options.text.empty()) throw;
    throw input_error(settings.petsc_options.origin, "{}. Correct or remove the options.",
                      failure.what());
  }
}

}  // namespace rotini
