#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "io/files.hpp"

/// Where a case keeps its files.
namespace rotini::phasta {

/// The folder "N-procs_case", whose parts count from 1.
struct PartFolder {
  std::filesystem::path path;
  int parts = 0;

  static PartFolder in(const std::filesystem::path& case_folder, int parts);

  [[nodiscard]] InputFile geombc(int part) const { return file("geombc.dat", part); }
  [[nodiscard]] InputFile restart(long step, int part) const;

 private:
  [[nodiscard]] InputFile file(const std::string& stem, int part) const;
};

/// All such folders in a case's folder, by rising number of parts.
std::vector<PartFolder> part_folders(const std::filesystem::path& case_folder);

/// Throws an input error if the folder holds SyncIO files only.
void refuse_packed_files(const PartFolder& folder);

/// The folder of parts that a path stands for, if any: that folder, a geombc file in it, a case's
/// folder, or its solver.inp. Where a case has several, `parts` picks one; failing that the one for
/// `ranks` is taken, or else the one with the fewest.
std::optional<PartFolder> find_parts(const std::filesystem::path& path,
                                     std::optional<int> parts = std::nullopt, int ranks = 1);

}  // namespace rotini::phasta
