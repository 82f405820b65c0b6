#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "phasta_core/parallel/communicator.hpp"

/// The subcommands. Each is collective, and throws an `Error` if it fails.
namespace rotini {

struct CaseArguments {
  std::filesystem::path path;
  std::vector<std::string> overrides;
  std::optional<int> parts;  ///< picks among a PHASTA case's partitions
};

struct ConvertArguments {
  CaseArguments input;
  std::filesystem::path output;
  int parts = 1;
};

struct RunArguments {
  CaseArguments input;
  std::filesystem::path output;  ///< empty for the case's own choice
  bool overwrite = false;
  std::optional<std::filesystem::path>
      restart;  ///< empty for the output folder's newest checkpoint
};

struct PartitionArguments {
  std::filesystem::path input;  ///< a mesh, or a case for its mesh
  std::filesystem::path output;
  int parts = 1;
  int refinements = 0;
};

struct NewArguments {
  std::string example;           ///< empty to list them
  std::filesystem::path folder;  ///< empty for one of the example's name
};

void run_command(const Communicator& comm, const RunArguments& arguments);
void check_command(const Communicator& comm, const CaseArguments& arguments);
void partition_command(const Communicator& comm, const PartitionArguments& arguments);
void convert_command(const Communicator& comm, const ConvertArguments& arguments);
void info_command(const Communicator& comm, const std::filesystem::path& path);
void new_command(const Communicator& comm, const NewArguments& arguments);

}  // namespace rotini
