#include "io/memory_limit.hpp"

#include <sys/resource.h>

#include <cmath>
#include <fstream>

#include "phasta_core/parallel/machine.hpp"
#include "phasta_core/support/memory.hpp"

namespace rotini {

double control_group_bytes(const std::filesystem::path& root) {
  double least = HUGE_VAL;
  std::ifstream groups(root / "proc/self/cgroup");
  // A line is "0::PATH" in version 2, and "NUMBER:memory:PATH" in version 1.
  for (std::string line; std::getline(groups, line);) {
    const bool is_version_2 = line.starts_with("0::/");
    if (!is_version_2 && line.find(":memory:/") == std::string::npos) continue;
    std::filesystem::path folder = root / (is_version_2 ? "sys/fs/cgroup" : "sys/fs/cgroup/memory");
    for (const auto& step : std::filesystem::path(line.substr(line.find('/')))) {
      folder /= step.relative_path();
      std::ifstream file(folder / (is_version_2 ? "memory.max" : "memory.limit_in_bytes"));
      if (double bytes = 0; file >> bytes) least = std::min(least, bytes);
    }
  }
  return least;
}

double bytes_a_machine() { return std::min(machine_bytes(), control_group_bytes()); }

double usable_bytes(const Communicator& comm) {
  rlimit address_space{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &address_space);
  return comm.sum(std::min(bytes_a_machine() / ranks_on_this_machine(comm),
                           static_cast<double>(address_space.rlim_cur)));
}

double spare_bytes_a_machine(const Communicator& comm) {
  double all_pages = 0;
  double resident_pages = 0;
  std::ifstream("/proc/self/statm") >> all_pages >> resident_pages;
  const double mean_resident =
      comm.sum(resident_pages) / comm.size() * static_cast<double>(sysconf(_SC_PAGESIZE));
  return comm.min(bytes_a_machine() - (ranks_on_this_machine(comm) * mean_resident));
}

}  // namespace rotini
