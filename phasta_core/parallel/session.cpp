#include "phasta_core/parallel/session.hpp"

#include <petscsys.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstddef>
#include <cstdlib>
#include <exception>
#include <iomanip>
#include <sstream>
#include <thread>

#include "phasta_core/parallel/petsc.hpp"
#include "phasta_core/support/stopwatch.hpp"

/// Null with any other BLAS.
extern "C" [[gnu::weak]] void openblas_set_num_threads(int threads);

namespace rotini {
namespace {

/// On one machine, Open MPI would spend a quarter of a second in search of networks, and without a
/// launcher as much again on a daemon. The user's environment wins.
void choose_quick_start() {
  const auto variable = [](const char* name) {
    const char* const value = std::getenv(name);
    return std::string_view(value != nullptr ? value : "");
  };
  const bool launched =
      std::ranges::any_of(std::array{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_FD",
                                     "SLURM_STEP_ID", "ALPS_APP_PE", "FLUX_JOB_ID"},
                          [&](const char* name) { return !variable(name).empty(); });
  const std::string_view ranks = variable("OMPI_COMM_WORLD_SIZE");
  if (!launched || (!ranks.empty() && ranks == variable("OMPI_COMM_WORLD_LOCAL_SIZE"))) {
    setenv("OMPI_MCA_pml", "ob1", 0);
  }
  if (launched) return;
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  // All such runs would share one session folder, and each removes it as it ends.
  setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
}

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

MpiSession::MpiSession() {
  // Open MPI's own MPI-IO guards each file by a named semaphore, and one left by a killed run would
  // hang the restart. ROMIO, which it also ships, has none.
  setenv("OMPI_MCA_io", "^ompio", 0);
  choose_quick_start();
  // The ranks have the cores, and on our small matrices more threads only spin.
  if (openblas_set_num_threads != nullptr && std::getenv("OPENBLAS_NUM_THREADS") == nullptr)
    openblas_set_num_threads(1);
  MPI_Init(nullptr, nullptr);
  MPI_Comm_dup(MPI_COMM_WORLD, &rendezvous_);
}

MpiSession::~MpiSession() {
  MPI_Comm_free(&rendezvous_);
  MPI_Finalize();
}

bool MpiSession::all_arrive_within(double seconds) const {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(rendezvous_, &request);
  int arrived = 0;
  for (const Stopwatch watch; arrived == 0 && watch.seconds() < seconds;) {
    MPI_Test(&request, &arrived, MPI_STATUS_IGNORE);
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return arrived != 0;
}

void MpiSession::abort(int status) {
  MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

int MpiSession::launched_ranks() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* value = std::getenv(name)) {
      return static_cast<int>(std::strtol(value, nullptr, 10));
    }
  }
  return 0;
}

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
