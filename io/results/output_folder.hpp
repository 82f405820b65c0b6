#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "phasta_core/parallel/communicator.hpp"

namespace rotini {

/// What a run writes in its folder.
namespace result_name {
inline constexpr std::string_view series = "solution.pvd";
inline constexpr std::string_view fields = "fields";
inline constexpr std::string_view history = "history.csv";
inline constexpr std::string_view lines = "lines";
inline constexpr std::string_view surfaces = "surfaces";
inline constexpr std::string_view summary = "summary.json";
inline constexpr std::string_view report = "report.html";
inline constexpr std::string_view checkpoints = "checkpoints";
inline constexpr std::string_view phasta_index = "solution.pht";
/// Not a result: a run holds this file while it lasts.
inline constexpr std::string_view lock = ".lock";
/// Not a result: the user makes this file to stop the run.
inline constexpr std::string_view stop = "STOP";
}  // namespace result_name

/// "step-00000120"
std::string step_name(long step);

struct StepFile {
  long step = 0;
  std::filesystem::path path;
};

/// The entries of a folder that a run has named after its steps.
std::vector<StepFile> step_files(const std::filesystem::path& folder);

/// Throws an input error if the folder holds a run's results. Collective.
void refuse_earlier_results(const Communicator& comm, const std::filesystem::path& folder);

/// Moves an earlier run's results into a new folder inside, which it returns on the root.
/// Collective.
std::filesystem::path set_aside_earlier_results(const Communicator& comm,
                                                const std::filesystem::path& folder);

/// Removes an earlier run's results from the folder, but nothing else. Collective.
void remove_earlier_results(const Communicator& comm, const std::filesystem::path& folder);

}  // namespace rotini
