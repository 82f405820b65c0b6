#include "io/results/output_folder.hpp"

#include "io/files.hpp"

namespace rotini {
namespace {

std::vector<std::filesystem::path> earlier_results(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> found;
  std::error_code absent;
  for (const std::string_view name :
       {result_name::series, result_name::history, result_name::summary}) {
    if (std::filesystem::exists(folder / name, absent)) found.push_back(folder / name);
  }
  for (const auto& entry :
       std::filesystem::directory_iterator(folder / result_name::fields, absent)) {
    if (entry.path().filename().string().starts_with("step-")) found.push_back(entry.path());
  }
  return found;
}

}  // namespace

void refuse_earlier_results(const Communicator& comm, const std::filesystem::path& folder) {
  comm.on_root([&] {
    if (earlier_results(folder).empty()) return;
    throw input_error({folder.string()},
                      "the folder holds the results of another run. Replace them with --overwrite, "
                      "or choose another folder with --output.");
  });
}

void prepare_output_folder(const Communicator& comm, const std::filesystem::path& folder) {
  comm.on_root([&] {
    make_folder(folder);
    for (const std::filesystem::path& path : earlier_results(folder)) {
      std::error_code error;
      std::filesystem::remove_all(path, error);
      if (error) throw write_error(path, error);
    }
  });
}

}  // namespace rotini
