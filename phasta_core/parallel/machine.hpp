#pragma once

#include "phasta_core/parallel/communicator.hpp"

namespace rotini {

/// How many ranks share this one's memory, itself included. Collective.
int ranks_on_this_machine(const Communicator& comm);

}  // namespace rotini
