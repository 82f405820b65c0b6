#include "io/results/output_folder.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <fstream>

#include "io/files.hpp"
#include "io/phasta/part_folder.hpp"

namespace rotini {
namespace {

constexpr std::string_view step_prefix = "step-";

/// The checkpoints come first: should removing them be cut short, no restart continues a history
/// that is gone.
std::vector<std::filesystem::path> earlier_results(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> found;
  for (const std::string_view name : {result_name::checkpoints, result_name::fields}) {
    for (const StepFile& file : step_files(folder / name)) found.push_back(file.path);
  }
  std::error_code absent;
  for (const auto& entry :
       std::filesystem::directory_iterator(folder / result_name::lines, absent)) {
    std::string header;
    std::getline(std::ifstream(entry.path()), header);
    if (header.starts_with("step,time,distance,")) found.push_back(entry.path());
  }
  // A surface has an index, a table and a folder of steps.
  for (const auto& entry :
       std::filesystem::directory_iterator(folder / result_name::surfaces, absent)) {
    const std::vector<StepFile> steps = step_files(entry.path());
    for (const StepFile& file : steps) found.push_back(file.path);
    for (const char* ending : {".pvd", ".csv"}) {
      if (const std::filesystem::path path = entry.path().string() + ending;
          !steps.empty() && exists(path, absent))
        found.push_back(path);
    }
  }
  for (const std::string_view name :
       {result_name::series, result_name::history, result_name::summary, result_name::report,
        result_name::phasta_index}) {
    if (std::filesystem::exists(folder / name, absent)) found.push_back(folder / name);
  }
  // Without our index beside it, such a folder is somebody's case.
  if (exists(folder / result_name::phasta_index, absent)) {
    for (const phasta::PartFolder& parts : phasta::part_folders(folder)) {
      found.insert(found.end() - 1, parts.path);
    }
  }
  return found;
}

}  // namespace

std::string step_name(long step) { return fmt::format("{}{:08}", step_prefix, step); }

std::vector<StepFile> step_files(const std::filesystem::path& folder) {
  std::vector<StepFile> found;
  std::error_code absent;
  for (const auto& entry : std::filesystem::directory_iterator(folder, absent)) {
    const std::string name = entry.path().filename().string();
    if (!name.starts_with(step_prefix)) continue;
    long step = -1;
    std::from_chars(name.data() + step_prefix.size(), name.data() + name.size(), step);
    constexpr std::array<const char*, 6> endings{"",    ".pvtu",    ".pvtu.part",
                                                 ".h5", ".h5.part", ".h5.unused"};
    if (std::ranges::any_of(endings,
                            [&](const char* ending) { return name == step_name(step) + ending; }))
      found.push_back({step, entry.path()});
  }
  return found;
}

void refuse_earlier_results(const Communicator& comm, const std::filesystem::path& folder) {
  comm.on_root([&] {
    if (earlier_results(folder).empty()) return;
    throw input_error({folder.string()},
                      "the folder holds the results of another run. Continue it with --restart, "
                      "replace it with --overwrite, or choose another folder with --output.");
  });
}

std::filesystem::path set_aside_earlier_results(const Communicator& comm,
                                                const std::filesystem::path& folder) {
  std::filesystem::path aside;
  comm.on_root([&] {
    std::error_code absent;
    for (int number = 1; aside.empty() || exists(aside, absent); ++number)
      aside = folder / fmt::format("earlier-{}", number);
    for (const std::filesystem::path& path : earlier_results(folder)) {
      const std::filesystem::path target = aside / path.lexically_relative(folder);
      make_folder(target.parent_path());
      publish(path, target);
    }
  });
  return aside;
}

void remove_earlier_results(const Communicator& comm, const std::filesystem::path& folder) {
  comm.on_root([&] {
    for (const std::filesystem::path& path : earlier_results(folder)) remove_path(path);
  });
}

}  // namespace rotini
