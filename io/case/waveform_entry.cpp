#include <algorithm>

#include "io/case/sections.hpp"
#include "io/tables/number_table.hpp"
#include "phasta_core/support/spelling.hpp"

namespace rotini {
namespace {

/// Counted from 0.
int value_column(const NumberTable& numbers, const Table& table, const std::string& file_name) {
  const int columns = count(numbers.rows[0].values);
  if (const auto column = table.find("column")) {
    if (!column->node().is_string()) return column->integer_in(2, columns) - 1;
    if (numbers.names.empty())
      throw input_error(column->origin(),
                        "{} has no header that names its columns. Give a number from 2 to {}.",
                        file_name, columns);
    return column->choice({numbers.names.begin() + 1, numbers.names.end()}) + 1;
  }
  if (columns == 2) return 1;
  throw input_error({file_name},
                    "found {} columns, so it is ambiguous which is the flow. Pick one, as in: "
                    "flow_rate = {{ file = \"…\", column = 2 }}.{}",
                    columns,
                    numbers.splits_at_commas ? " If commas are decimal marks too, save the table "
                                               "with semicolons or tabs between the columns."
                                             : "");
}

std::vector<Waveform::Sample> samples_of(const NumberTable& numbers, int column, double scale,
                                         const std::string& file_name) {
  std::vector<Waveform::Sample> samples;
  for (const auto& [line, values] : numbers.rows) {
    if (!samples.empty() && values[0] <= samples.back().time) {
      throw input_error(
          {fmt::format("{}:{}", file_name, line)},
          "the time {} does not come after {}. The first column must be the time, and rise.",
          values[0], samples.back().time);
    }
    samples.push_back({values[0], scale * values[column]});
  }
  if (samples.size() < 2)
    throw input_error(
        {file_name},
        "found only one row. Give at least two, from the start of a period to its end.");
  return samples;
}

void close_period(const Table& table, std::vector<Waveform::Sample>& samples,
                  ReadContext& context) {
  const auto [least, most] = std::ranges::minmax(samples, {}, &Waveform::Sample::value);
  const double span = samples.back().time - samples.front().time;
  if (const auto entry = table.find("period")) {
    const double period = entry->real_in(span * (1 - 1e-9), HUGE_VAL);
    if (period > span * (1 + 1e-9))
      return samples.push_back({samples.front().time + period, samples.front().value});
  }
  if (std::abs(samples.back().value - samples.front().value) > 0.02 * (most.value - least.value)) {
    context.notices.push_back(
        fmt::format("{}: the table repeats every {:.6g}, and then jumps from {:.6g} to {:.6g}. End "
                    "it with its first value, or give a longer 'period'.",
                    table.origin().place, span, samples.back().value, samples.front().value));
  }
}

}  // namespace

Waveform read_flow_waveform(const Entry& entry) {
  if (!entry.node().is_table()) return {entry.formula_of_time()};
  ReadContext& context = entry.context();
  const Table table = entry.table({"file", "column", "scale", "period"});
  const Entry name = table.at("file", "\"flow.csv\"");
  const InputFile file{context.folder / name.text(), name.origin()};
  const NumberTable numbers = read_number_table(context.read_text(file), file.path.string());
  const std::optional<Entry> scale = table.find("scale");
  Waveform waveform{.samples = samples_of(numbers, value_column(numbers, table, file.path.string()),
                                          scale ? scale->real() : 1, file.path.string())};
  close_period(table, waveform.samples, context);

  double net = 0;
  double gross = 0;
  for (int i = 1; i < count(waveform.samples); ++i) {
    const double volume = (waveform.samples[i].time - waveform.samples[i - 1].time) *
                          (waveform.samples[i].value + waveform.samples[i - 1].value);
    net += volume;
    gross += std::abs(volume);
  }
  if (!scale && net < -0.05 * gross) {
    context.notices.push_back(entry.origin().place +
                              ": the table's mean is negative, so fluid leaves here. SimVascular "
                              "counts inflow as negative: for such a file, add scale = -1.");
  }
  return waveform;
}

}  // namespace rotini
