#include "phasta_core/parallel/petsc_session.hpp"

#include <petscsys.h>

#include <cstddef>
#include <cstdlib>
#include <exception>
#include <iomanip>
#include <sstream>

#include "phasta_core/parallel/petsc.hpp"

namespace rotini {
namespace {

/// PETSc's GMRES asks for cleared vectors ten at a time, and seldom uses them all. From `calloc`
/// they take no memory until they are used.
void let_petsc_clear_lazily() {
  if (PETSC_MEMALIGN > alignof(std::max_align_t)) return;
  // NOLINTBEGIN(cppcoreguidelines-no-malloc)
  const auto allocate = [](std::size_t bytes, PetscBool clear, int, const char*, const char*,
                           void** memory) -> PetscErrorCode {
    *memory = clear == PETSC_TRUE ? std::calloc(1, bytes) : std::malloc(bytes);
    return *memory == nullptr && bytes > 0 ? PETSC_ERR_MEM : 0;
  };
  const auto release = [](void* memory, int, const char*, const char*) -> PetscErrorCode {
    std::free(memory);
    return 0;
  };
  const auto resize = [](std::size_t bytes, int, const char*, const char*,
                         void** memory) -> PetscErrorCode {
    void* const moved = std::realloc(*memory, bytes);
    if (moved == nullptr && bytes > 0) return PETSC_ERR_MEM;
    *memory = moved;
    return 0;
  };
  // NOLINTEND(cppcoreguidelines-no-malloc)
  check_petsc(PetscMallocSet(allocate, release, resize));
}

}  // namespace

void PetscOptionText::check() const {
  std::istringstream words(text);
  for (std::string word, previous; words >> std::quoted(word); previous = word) {
    if (!word.starts_with('-') && !previous.starts_with('-')) {
      throw input_error(origin,
                        "'{}' follows no option. Write options as in \"-ksp_monitor -pc_type lu\".",
                        word);
    }
  }
}

PetscSession::PetscSession(const PetscOptionText& options) {
  options.check();
  if (options.text.empty()) let_petsc_clear_lazily();  // some options bring their own allocator
  // Set first, so that options such as -log_view act from the start.
  check_petsc(PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr));
  check_petsc(PetscOptionsInsertString(nullptr, options.text.c_str()));
  check_petsc(PetscInitializeNoArguments());
  check_petsc(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
}

PetscSession::~PetscSession() {
  // Finalizing is collective, and an exception may be this rank's alone.
  if (std::uncaught_exceptions() == 0) PetscFinalize();
}

std::vector<std::string> PetscSession::unused_options() {
  PetscInt number = 0;
  char** names = nullptr;
  char** values = nullptr;
  check_petsc(PetscOptionsLeftGet(nullptr, &number, &names, &values));
  std::vector<std::string> unused;
  unused.reserve(number);
  for (PetscInt i = 0; i < number; ++i) unused.push_back(std::string("-") + names[i]);
  check_petsc(PetscOptionsLeftRestore(nullptr, &number, &names, &values));
  return unused;
}

}  // namespace rotini
