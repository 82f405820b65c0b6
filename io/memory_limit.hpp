#pragma once

#include <filesystem>

#include "phasta_core/parallel/communicator.hpp"

namespace rotini {

/// The least of the limits on this process's control group and those above it, as a batch system or
/// a container sets them; infinite if there is none. The kernel's files are looked for under
/// `root`.
double control_group_bytes(const std::filesystem::path& root = "/");

/// The memory that all ranks have between them. Collective.
double usable_bytes(const Communicator& comm);

/// What is left of that on the fullest machine, beyond what its ranks hold now. Collective.
double spare_bytes_a_machine(const Communicator& comm);

/// The memory of this machine, or of its control group if that is less.
double bytes_a_machine();

}  // namespace rotini
