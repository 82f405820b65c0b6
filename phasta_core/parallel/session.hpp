#pragma once

#include "phasta_core/parallel/communicator.hpp"
#include "phasta_core/support/error.hpp"

namespace rotini {

/// Keeps MPI running for its lifetime.
class MpiSession {
 public:
  MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;
  ~MpiSession();

  [[nodiscard]] static Communicator world() { return Communicator(MPI_COMM_WORLD); }

  /// Whether all other ranks call this too within `seconds`. Tells an error that every rank
  /// threw from one that left the others waiting.
  [[nodiscard]] bool all_arrive_within(double seconds) const;

  /// Ends all ranks at once.
  [[noreturn]] static void abort(int status);

  /// The number of processes that the launcher says it started, or 0.
  [[nodiscard]] static int launched_ranks();

 private:
  MPI_Comm rendezvous_ = MPI_COMM_NULL;
};

}  // namespace rotini
