#include "io/memory_limit.hpp"

#include <unistd.h>

#include "io/files.hpp"
#include "phasta_core/support/memory.hpp"
#include "tests/support/helpers.hpp"

namespace rotini::test {
namespace {

TEST(ControlGroups, TheLeastLimitOnThePathHolds) {
  const std::filesystem::path root =
      std::filesystem::temp_directory_path() / fmt::format("rotini-groups-{}", getpid());
  const auto put = [&](const char* name, const char* text) {
    make_folder((root / name).parent_path());
    write_file(root / name, text);
  };
  EXPECT_EQ(control_group_bytes(root), HUGE_VAL);
  put("proc/self/cgroup", "0::/job/step/task\n");
  put("sys/fs/cgroup/job/step/task/memory.max", "max\n");
  put("sys/fs/cgroup/job/step/memory.max", "8000\n");
  put("sys/fs/cgroup/job/memory.max", "6000\n");
  put("sys/fs/cgroup/other/memory.max", "10\n");
  EXPECT_EQ(control_group_bytes(root), 6000);
  put("proc/self/cgroup", "5:cpu:/other\n4:memory:/job\n");
  put("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "7000\n");
  EXPECT_EQ(control_group_bytes(root), 7000);
  remove_path(root);
}

TEST(ParallelMemory, RanksOnOneMachineShareIt) {
  EXPECT_DOUBLE_EQ(usable_bytes(world()), std::min(machine_bytes(), control_group_bytes()));
}

}  // namespace
}  // namespace rotini::test
