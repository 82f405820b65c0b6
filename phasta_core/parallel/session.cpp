#include "phasta_core/parallel/session.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdlib>
#include <thread>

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
  // A lone rank need not know the machine's PCI devices, or load the plugins that find them.
  setenv("HWLOC_COMPONENTS", "-linuxio,-pci", 0);
  setenv("HWLOC_PLUGINS_PATH", "", 0);
  // All such runs would share one session folder, and each removes it as it ends.
  setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
}

}  // namespace

MpiSession::MpiSession() {
  // Open MPI's own MPI-IO guards each file by a named semaphore, and one left by a killed run would
  // hang the restart. ROMIO has none, so it comes first where it is installed. Where it is not, the
  // component with the semaphore is left out.
  setenv("OMPI_MCA_io_ompio_priority", "1", 0);
  setenv("OMPI_MCA_sharedfp", "^sm", 0);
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

}  // namespace rotini
