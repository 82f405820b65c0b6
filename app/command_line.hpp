#pragma once

#include <span>

#include "phasta_core/parallel/communicator.hpp"

namespace rotini {

/// Parses the arguments and carries out their command. Collective. Throws an `Error` if it fails.
void execute(const Communicator& comm, std::span<char*> arguments);

}  // namespace rotini
