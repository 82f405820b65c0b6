#include "phasta_core/parallel/petsc.hpp"

#include <fmt/core.h>

namespace rotini {

void check_petsc(PetscErrorCode code, std::source_location where) {
  if (code == 0) return;
  const char* kind = nullptr;
  char* detail = nullptr;
  PetscErrorMessage(code, &kind, &detail);
  const bool has_detail = detail != nullptr && *detail != '\0';
  const char* fallback = kind != nullptr ? kind : "unknown error";
  throw PetscFailure(fmt::format("{} (PETSc, called from {}:{})", has_detail ? detail : fallback,
                                 where.file_name(), where.line()));
}

}  // namespace rotini
