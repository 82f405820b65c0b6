#include "io/checkpoint/checkpoint_folder.hpp"

#include <algorithm>

#include "io/files.hpp"
#include "io/results/output_folder.hpp"

namespace rotini {

CheckpointFolder::CheckpointFolder(const Communicator& comm, std::filesystem::path folder)
    : comm_(comm), folder_(std::move(folder)) {}

std::filesystem::path CheckpointFolder::name_of(long step) const {
  return folder_ / (step_name(step) + ".h5");
}

std::filesystem::path CheckpointFolder::path_for(long step) const {
  comm_.on_root([&] { make_folder(folder_); });
  return name_of(step);
}

std::vector<long> CheckpointFolder::steps() const {
  std::vector<long> found;
  if (comm_.is_root()) {
    for (const auto& [step, path] : step_files(folder_)) {
      if (path == name_of(step)) found.push_back(step);
    }
    std::ranges::sort(found, std::greater());
  }
  comm_.broadcast_sequence(found);
  return found;
}

CheckpointFolder::Newest CheckpointFolder::open_newest() const {
  Newest newest;
  std::string faults;
  for (const long step : steps()) {
    try {
      newest.file = std::make_unique<Hdf5File>(comm_, name_of(step));
      return newest;
    } catch (const DamagedFile& damage) {
      newest.warnings.push_back(fmt::format("passing over the damaged checkpoint {}: {}.",
                                            name_of(step).string(), damage.fault()));
      faults += fmt::format(" {}: {}.", name_of(step).filename().string(), damage.fault());
    }
  }
  if (faults.empty()) return newest;
  throw input_error({folder_.string()},
                    "every checkpoint is damaged.{} Restore one from a copy, or begin again with "
                    "--overwrite.",
                    faults);
}

void CheckpointFolder::set_aside_after(long step) const {
  comm_.on_root([&] {
    for (const auto& [its_step, path] : step_files(folder_)) {
      if (path == draft_of(name_of(its_step))) {
        remove_path(path);
      } else if (its_step > step && path == name_of(its_step)) {
        publish(path, path.string() + ".unused");
      }
    }
  });
}

void CheckpointFolder::prune(int keep) const {
  const std::vector<long> all = steps();
  comm_.on_root([&] {
    for (int i = keep; keep > 0 && i < count(all); ++i) remove_path(name_of(all[i]));
  });
}

}  // namespace rotini
