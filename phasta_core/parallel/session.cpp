#include "phasta_core/parallel/session.hpp"

#include <petscsys.h>

#include <chrono>
#include <cstdlib>
#include <exception>
#include <iomanip>
#include <sstream>
#include <thread>

#include "phasta_core/parallel/petsc.hpp"
#include "phasta_core/support/stopwatch.hpp"

namespace rotini {

MpiSession::MpiSession() {
  // Open MPI's own MPI-IO guards each file by a named semaphore, and one left by a killed run would
  // hang the restart. ROMIO, which it also ships, has none.
  setenv("OMPI_MCA_io", "^ompio", 0);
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

PetscSession::PetscSession(const PetscOptionText& options) {
  std::istringstream words(options.text);
  for (std::string word, previous; words >> std::quoted(word); previous = word) {
    if (!word.starts_with('-') && !previous.starts_with('-')) {
      throw input_error(options.origin,
                        "'{}' follows no option. Write options as in \"-ksp_monitor -pc_type lu\".",
                        word);
    }
  }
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
