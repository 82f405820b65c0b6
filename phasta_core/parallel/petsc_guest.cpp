#include "phasta_core/parallel/petsc_guest.hpp"

#include <petscsys.h>

#include "phasta_core/parallel/petsc.hpp"

namespace rotini {
namespace {

/// PETSc, started by each rank for itself: no communicator is known to span all that will use it.
class OwnPetsc {
 public:
  OwnPetsc() {
    PETSC_COMM_WORLD = MPI_COMM_SELF;
    check_petsc(PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr));
    check_petsc(PetscInitializeNoArguments());
  }
  OwnPetsc(const OwnPetsc&) = delete;
  OwnPetsc& operator=(const OwnPetsc&) = delete;
  ~OwnPetsc() {
    PetscFinalize();
    PETSC_COMM_WORLD = MPI_COMM_NULL;
  }

  /// Null if the host has started PETSc.
  static std::shared_ptr<OwnPetsc> share() {
    static std::weak_ptr<OwnPetsc> running;
    std::shared_ptr<OwnPetsc> petsc = running.lock();
    PetscBool is_started = PETSC_FALSE;
    check_petsc(PetscInitialized(&is_started));
    if (is_started == PETSC_FALSE) running = petsc = std::make_shared<OwnPetsc>();
    return petsc;
  }
};

class Visit {
 public:
  explicit Visit(PetscOptions options) {
    check_petsc(PetscOptionsPush(options));
    check_petsc(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
  }
  Visit(const Visit&) = delete;
  Visit& operator=(const Visit&) = delete;
  ~Visit() {
    PetscPopErrorHandler();
    PetscOptionsPop();
  }
};

}  // namespace

struct PetscGuest::Handles {
  std::shared_ptr<OwnPetsc> petsc = OwnPetsc::share();
  PetscOptions options = nullptr;
};

PetscGuest::PetscGuest(const PetscOptionText& options) {
  options.check();
  handles_ = std::make_unique<Handles>();
  check_petsc(PetscOptionsCreate(&handles_->options));
  check_petsc(PetscOptionsInsertString(handles_->options, options.text.c_str()));
}

PetscGuest::~PetscGuest() { PetscOptionsDestroy(&handles_->options); }

void PetscGuest::enter(const std::function<void()>& work) const {
  const Visit visit(handles_->options);
  work();
}

}  // namespace rotini
