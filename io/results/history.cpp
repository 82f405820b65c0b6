#include "io/results/history.hpp"

#include <fmt/format.h>

#include "io/files.hpp"
#include "io/results/output_folder.hpp"

namespace rotini {
namespace {

std::string csv_text(const std::string& name) {
  if (name.find_first_of(",\"\r\n") == std::string::npos) return name;
  std::string quoted = "\"";
  for (const char c : name) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

}  // namespace

HistoryRow history_row(const StepReport& report, const std::vector<NamedValue>& monitors) {
  HistoryRow row{{"step", static_cast<double>(report.step)},
                 {"time", report.time},
                 {"dt", report.dt},
                 {"cfl", report.cfl},
                 {"residual", report.residual}};
  row.insert(row.end(), monitors.begin(), monitors.end());
  return row;
}

History::History(const Communicator& comm, const std::filesystem::path& folder)
    : comm_(comm), path_(folder / result_name::history) {}

void History::append(const HistoryRow& row) {
  comm_.on_root([&] {
    std::vector<std::string> names;
    std::vector<double> values;
    for (const auto& [name, value] : row) {
      names.push_back(csv_text(name));
      values.push_back(value);
    }
    const std::string header = has_header_ ? "" : fmt::format("{}\n", fmt::join(names, ","));
    append_to_file(path_, fmt::format("{}{}\n", header, fmt::join(values, ",")));
  });
  has_header_ = true;
}

}  // namespace rotini
