#pragma once

#include <petscsys.h>

#include <source_location>
#include <utility>

#include "phasta_core/parallel/petsc_session.hpp"

namespace rotini {

/// Throws `PetscFailure` with PETSc's own message unless `code` is zero.
void check_petsc(PetscErrorCode code, std::source_location where = std::source_location::current());

/// Owns a PETSc object, such as a `Mat`.
template <typename Object>
class PetscHandle {
 public:
  PetscHandle() = default;
  PetscHandle(PetscHandle&& other) noexcept : object_(std::exchange(other.object_, nullptr)) {}
  PetscHandle& operator=(PetscHandle&& other) noexcept {
    std::swap(object_, other.object_);
    return *this;
  }
  ~PetscHandle() { reset(); }

  operator Object() const { return object_; }  // NOLINT(google-explicit-constructor)

  /// Frees the object, and gives the place for PETSc to create the next one in.
  Object* reset() {
    PetscObjectDestroy(reinterpret_cast<PetscObject*>(&object_));
    object_ = nullptr;
    return &object_;
  }

 private:
  Object object_ = nullptr;
};

}  // namespace rotini
