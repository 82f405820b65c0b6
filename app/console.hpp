#pragma once

#include <fmt/core.h>

#include <cstdio>
#include <string>
#include <vector>

#include "phasta_core/mesh/mesh.hpp"
#include "phasta_core/parallel/communicator.hpp"

namespace rotini {

/// Prints on the root alone, and at once, so that a batch job's log is current.
class Console {
 public:
  explicit Console(const Communicator& comm, bool quiet = false)
      : speaks_(comm.is_root() && !quiet) {}

  template <typename... Args>
  void line(fmt::format_string<Args...> format, Args&&... args) const {
    if (!speaks_) return;
    std::puts(fmt::format(format, std::forward<Args>(args)...).c_str());
    std::fflush(stdout);
  }

  void notices(const std::vector<std::string>& texts) const {
    for (const std::string& text : texts) line("notice: {}", text);
  }

 private:
  bool speaks_;
};

/// "1 rank", "2 ranks".
inline std::string counted(long number, std::string_view noun) {
  return fmt::format("{} {}{}", number, noun, number == 1 ? "" : "s");
}

/// Such as "120 triangles, 8 quadrilaterals". Collective.
std::string describe_cells(const Communicator& comm, const Mesh& mesh);

}  // namespace rotini
