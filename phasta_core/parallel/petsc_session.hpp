#pragma once

#include <string>
#include <vector>

#include "phasta_core/support/error.hpp"

namespace rotini {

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
