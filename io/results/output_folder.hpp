#pragma once

#include <filesystem>
#include <string_view>

#include "phasta_core/parallel/communicator.hpp"

namespace rotini {

/// What a run writes in its folder.
namespace result_name {
inline constexpr std::string_view series = "solution.pvd";
inline constexpr std::string_view fields = "fields";
inline constexpr std::string_view history = "history.csv";
inline constexpr std::string_view summary = "summary.json";
}  // namespace result_name

/// Throws an input error if the folder holds a run's results. Collective.
void refuse_earlier_results(const Communicator& comm, const std::filesystem::path& folder);

/// Makes the folder, and removes an earlier run's results from it, but nothing else. Collective.
void prepare_output_folder(const Communicator& comm, const std::filesystem::path& folder);

}  // namespace rotini
