#include "phasta_core/parallel/machine.hpp"

namespace rotini {

int ranks_on_this_machine(const Communicator& comm) {
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(comm.handle(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  const int ranks = Communicator(machine).size();
  MPI_Comm_free(&machine);
  return ranks;
}

}  // namespace rotini
