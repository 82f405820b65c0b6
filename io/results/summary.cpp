#include "io/results/summary.hpp"

#include <nlohmann/json.hpp>

#include "io/files.hpp"
#include "io/results/output_folder.hpp"

namespace rotini {
namespace {

using Json = nlohmann::ordered_json;

Json by_name(const std::vector<NamedValue>& values) {
  Json object = Json::object();
  for (const auto& [name, value] : values) object[name] = value;
  return object;
}

}  // namespace

void write_summary(const Communicator& comm, const std::filesystem::path& folder,
                   const Summary& summary) {
  comm.on_root([&] {
    Json json{{"status", summary.status},
              {"steps", summary.steps},
              {"time", summary.time},
              {"ranks", summary.ranks},
              {"unknowns", summary.unknowns},
              {"retried_steps", summary.retried_steps},
              {"steps_short_of_tolerance", summary.steps_short_of_tolerance},
              {"peak_megabytes", summary.peak_megabytes},
              {"largest_rank_megabytes", summary.largest_rank_megabytes}};
    if (summary.adaptations) json["adaptations"] = *summary.adaptations;
    if (!summary.message.empty()) json["message"] = summary.message;
    json["warnings"] = Json::array();
    for (const Warning& warning : summary.warnings) json["warnings"].push_back(warning.text);
    json["seconds"] = by_name({{"total", summary.total_seconds},
                               {"assembly", summary.effort.assembly_seconds},
                               {"solve", summary.effort.solve_seconds},
                               {"output", summary.output_seconds}});
    if (summary.adaptations) json["seconds"]["adaptation"] = summary.adaptation_seconds;
    json["iterations"] = {{"linear", summary.effort.iterations.linear},
                          {"nonlinear", summary.effort.iterations.nonlinear}};
    json["last"] = by_name(summary.last);
    if (!summary.last.empty()) json["last"]["step"] = summary.steps;
    if (!summary.errors.empty()) json["errors"] = by_name(summary.errors);
    write_file(folder / result_name::summary,
               json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n');
  });
}

}  // namespace rotini
