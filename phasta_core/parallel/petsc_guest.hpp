#pragma once

#include <functional>
#include <memory>

#include "phasta_core/parallel/petsc_session.hpp"

namespace rotini {

/// PETSc inside someone else's program, which may use it too, and may have several of these on any
/// of its ranks. Each has its own options. No call communicates.
class PetscGuest {
 public:
  /// Starts PETSc unless it runs already. It then runs until the last guest is gone.
  explicit PetscGuest(const PetscOptionText& options);
  PetscGuest(const PetscGuest&) = delete;
  PetscGuest& operator=(const PetscGuest&) = delete;
  ~PetscGuest();

  /// Runs `work` with these options and our handling of errors, and puts the host's back.
  void enter(const std::function<void()>& work) const;

 private:
  struct Handles;
  std::unique_ptr<Handles> handles_;
};

}  // namespace rotini
