#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "io/results/history.hpp"

namespace rotini {

struct Summary {
  std::string status;
  std::string message;            ///< why it did not finish
  std::vector<Warning> warnings;  ///< on the root
  long steps = 0;
  double time = 0;
  int ranks = 0;
  GlobalIndex unknowns = 0;
  std::optional<long> adaptations;  ///< of a mesh that is adapted
  long retried_steps = 0;
  long steps_short_of_tolerance = 0;
  double total_seconds = 0;
  double output_seconds = 0;
  double adaptation_seconds = 0;  ///< with the forecasts, and the start on each new mesh
  double peak_megabytes = 0;      ///< summed over the ranks
  double largest_rank_megabytes = 0;
  Effort effort;
  HistoryRow last;
  std::vector<NamedValue> errors;
};

/// Writes summary.json. Collective.
void write_summary(const Communicator& comm, const std::filesystem::path& folder,
                   const Summary& summary);

}  // namespace rotini
