// Counts a run's messages and reductions, the libraries' included, through MPI's profiling
// interface. Load it with LD_PRELOAD. As MPI ends, each rank prints one line.

#include <mpi.h>

#include <cstdio>
#include <map>
#include <span>

namespace {

struct Counts {
  long reductions = 0;
  long messages = 0;
  long bytes = 0;
  std::map<MPI_Request, long> persistent_sends;  ///< with their bytes

  void add_message(long size) {
    ++messages;
    bytes += size;
  }
};

Counts& counts() {
  static Counts all;
  return all;
}

long bytes_of(int count, MPI_Datatype type) {
  int size = 0;
  PMPI_Type_size(type, &size);
  return long{count} * size;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" {

int MPI_Allreduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op op,
                  MPI_Comm comm) {
  int ranks = 0;
  PMPI_Comm_size(comm, &ranks);
  if (ranks > 1) ++counts().reductions;
  return PMPI_Allreduce(in, out, count, type, op, comm);
}

int MPI_Isend(const void* data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm,
              MPI_Request* request) {
  counts().add_message(bytes_of(count, type));
  return PMPI_Isend(data, count, type, to, tag, comm, request);
}

int MPI_Send_init(const void* data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm,
                  MPI_Request* request) {
  const int status = PMPI_Send_init(data, count, type, to, tag, comm, request);
  counts().persistent_sends[*request] = bytes_of(count, type);
  return status;
}

int MPI_Request_free(MPI_Request* request) {
  counts().persistent_sends.erase(*request);
  return PMPI_Request_free(request);
}

int MPI_Startall(int count, MPI_Request* requests) {
  for (MPI_Request request : std::span(requests, count)) {
    const auto send = counts().persistent_sends.find(request);
    if (send != counts().persistent_sends.end()) counts().add_message(send->second);
  }
  return PMPI_Startall(count, requests);
}

int MPI_Finalize() {
  std::fprintf(stderr, "counted %ld reductions, %ld messages, %ld bytes\n", counts().reductions,
               counts().messages, counts().bytes);
  return PMPI_Finalize();
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
