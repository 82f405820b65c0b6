#pragma once

#include <filesystem>
#include <memory>

#include "app/console.hpp"
#include "io/files.hpp"
#include "io/hdf5/file.hpp"
#include "solvers/framework/solver.hpp"

namespace rotini {

/// The newest sound checkpoint in a folder of them, or null if there is none. Warns of any damaged
/// ones that it passes over. Collective.
std::unique_ptr<Hdf5File> open_newest_checkpoint(const Communicator& comm,
                                                 const std::filesystem::path& folder);

/// A checkpoint that the user named: a file, or the folder of a run. Collective.
std::unique_ptr<Hdf5File> open_checkpoint(const Communicator& comm, const InputFile& named);

/// Gives the solver a checkpoint's fields as its initial ones, with this added to the velocity.
/// Collective.
void start_from(const InputFile& checkpoint, const VectorFormula& perturbation, Solver& solver,
                const Console& console);

}  // namespace rotini
