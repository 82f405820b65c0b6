#pragma once

#include <string>
#include <vector>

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

/// An error that PETSc returned.
class PetscFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Options in PETSc's command-line form.
struct PetscOptionText {
  std::string text;
  Origin origin;

  /// Throws an input error for a word that PETSc would pass over.
  void check() const;
};

/// Keeps PETSc running for its lifetime, inside an `MpiSession`. Collective.
class PetscSession {
 public:
  explicit PetscSession(const PetscOptionText& options = {});
  PetscSession(const PetscSession&) = delete;
  PetscSession& operator=(const PetscSession&) = delete;
  ~PetscSession();

  /// The options that nothing has asked for so far.
  [[nodiscard]] static std::vector<std::string> unused_options();
};

}  // namespace rotini
