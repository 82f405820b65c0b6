#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "phasta_core/parallel/communicator.hpp"

/// The subcommands. Each is collective, and throws an `Error` if it fails.
namespace rotini {

struct CaseArguments {
  std::filesystem::path path;
  std::vector<std::string> overrides;
};

struct RunArguments {
  CaseArguments input;
  std::filesystem::path output;  ///< empty for the case's own choice
  bool overwrite = false;
};

void run_command(const Communicator& comm, const RunArguments& arguments);
void check_command(const Communicator& comm, const CaseArguments& arguments);
void info_command(const Communicator& comm, const std::filesystem::path& path);

}  // namespace rotini
