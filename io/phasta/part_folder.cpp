#include "io/phasta/part_folder.hpp"

#include <algorithm>
#include <charconv>

#include "phasta_core/support/spelling.hpp"

namespace rotini::phasta {

PartFolder PartFolder::in(const std::filesystem::path& case_folder, int parts) {
  return {case_folder / fmt::format("{}-procs_case", parts), parts};
}

InputFile PartFolder::restart(long step, int part) const {
  return file(fmt::format("restart.{}", step), part);
}

InputFile PartFolder::file(const std::string& stem, int part) const {
  constexpr int parts_a_folder = 2048;
  const std::filesystem::path folder =
      parts > parts_a_folder ? path / std::to_string((part - 1) / parts_a_folder) : path;
  return {folder / fmt::format("{}.{}", stem, part), {fmt::format("part {} of {}", part, parts)}};
}

std::vector<PartFolder> part_folders(const std::filesystem::path& case_folder) {
  std::vector<PartFolder> found;
  std::error_code absent;
  for (const auto& entry :
       std::filesystem::directory_iterator(case_folder.empty() ? "." : case_folder, absent)) {
    const std::string name = entry.path().filename().string();
    int parts = 0;
    std::from_chars(name.data(), name.data() + name.size(), parts);
    const PartFolder folder = PartFolder::in(case_folder, parts);
    if (parts > 0 && folder.path.filename() == name) found.push_back(folder);
  }
  std::ranges::sort(found, {}, &PartFolder::parts);
  return found;
}

void refuse_packed_files(const PartFolder& folder) {
  std::error_code absent;
  for (const auto& entry : std::filesystem::directory_iterator(folder.path, absent)) {
    if (entry.path().filename().string().starts_with("geombc-dat.") &&
        !exists(folder.geombc(1).path, absent)) {
      throw input_error({entry.path().string()},
                        "the SyncIO format is not supported. Convert the case to one "
                        "file a part, geombc.dat.N, with PHASTA's converterN2O.");
    }
  }
}

std::optional<PartFolder> find_parts(const std::filesystem::path& path, std::optional<int> parts,
                                     int ranks) {
  std::error_code absent;
  std::filesystem::path folder = path;
  if (!is_directory(path, absent)) {
    if (path.extension() != ".inp" && !path.filename().string().starts_with("geombc"))
      return std::nullopt;
    folder = path.parent_path();
  }
  const std::vector<PartFolder> inside = part_folders(folder);
  if (inside.empty()) {
    const std::filesystem::path whole =
        std::filesystem::weakly_canonical(folder.empty() ? "." : folder, absent);
    for (const PartFolder& beside : part_folders(whole.parent_path())) {
      if (beside.path == whole) return beside;
    }
    return std::nullopt;
  }
  const auto chosen = std::ranges::find(inside, parts.value_or(ranks), &PartFolder::parts);
  if (chosen != inside.end()) return *chosen;
  if (!parts) return inside[0];
  std::vector<std::string> names;
  for (const PartFolder& each : inside) names.push_back(each.path.filename().string());
  throw input_error({"--parts"}, "there is no folder {}-procs_case. The case has: {}.", *parts,
                    listed(names));
}

}  // namespace rotini::phasta
