#pragma once

#include "io/case/case_file.hpp"

namespace rotini::phasta {

inline bool is_solver_input(const std::filesystem::path& path) {
  return path.extension() == ".inp";
}

/// Reads a solver.inp into the settings that a TOML case would give. Its mesh and conditions
/// follow, with `import_case`. An override sets a key of PHASTA's, or one of ours. Collective.
Case read_case(const Communicator& comm, const std::filesystem::path& path,
               const std::vector<std::string>& overrides, std::optional<int> parts);

}  // namespace rotini::phasta
