#include <algorithm>
#include <cctype>

#include "io/case/sections.hpp"
#include "io/tables/number_table.hpp"
#include "phasta_core/support/spelling.hpp"

namespace rotini {
namespace {

/// Whether a header's first word is "t" or "time", in either case.
bool names_time(const std::string& header) {
  std::string word;
  for (const unsigned char letter : header) {
    if (std::isalpha(letter) == 0) break;
    word += static_cast<char>(std::tolower(letter));
  }
  return word == "t" || word == "time";
}

/// The columns of numbers, with the time first: the one that a header calls so, or else the first.
std::vector<int> time_first(const NumberTable& numbers) {
  std::vector<int> columns = numbers.columns();
  const auto time = std::ranges::find_if(columns, [&](int k) {
    return std::ranges::any_of(numbers.headers(), [&](const auto& header) {
      return k < count(header) && names_time(header[k]);
    });
  });
  if (time != columns.end()) std::rotate(columns.begin(), time, time + 1);
  return columns;
}

/// Counted from 0.
int value_column(const NumberTable& numbers, const Table& table, const std::string& file_name) {
  const std::vector<int> columns = time_first(numbers);
  const std::optional<Entry> column = table.find("column");
  if (!column && columns.size() <= 2) return columns.size() == 2 ? columns[1] : columns[0] + 1;
  if (!column) {
    throw input_error({file_name},
                      "found {} columns, so it is ambiguous which is the flow. Pick one, as in: "
                      "flow_rate = {{ file = \"…\", column = {} }}.{}",
                      columns.size(), columns[1] + 1,
                      numbers.splits_at_commas()
                          ? " If commas are decimal marks too, save the table with semicolons or "
                            "tabs between the columns."
                          : "");
  }
  if (!column->node().is_string()) {
    const int number = column->integer_in(1, std::ranges::max(columns) + 1);
    if (number == columns[0] + 1)
      throw input_error(column->origin(), "that is the time. Give the flow's column.");
    return number - 1;
  }
  std::vector<std::string> names;
  for (const std::vector<std::string>& header : numbers.headers()) {
    for (int k = 0; k < count(header); ++k) {
      if (k == columns[0]) continue;
      if (header[k] == column->text()) return k;
      names.push_back(header[k]);
    }
  }
  throw input_error(column->origin(),
                    "{} has no column of that name.{} Give its number, or one of: {}.", file_name,
                    suggestion(column->text(), names), listed(names));
}

std::vector<Waveform::Sample> samples_of(const NumberTable& numbers, int column, double scale) {
  const std::vector<double> times = numbers.values(time_first(numbers)[0]);
  std::vector<Waveform::Sample> samples;
  for (const double value : numbers.values(column)) {
    const int row = count(samples);
    if (row > 0 && times[row] <= times[row - 1]) {
      throw input_error(numbers.origin_of(row),
                        "the time {} does not come after {}. The times must rise, in the first "
                        "column or the one named 'time'.",
                        times[row], times[row - 1]);
    }
    samples.push_back({times[row], scale * value});
  }
  if (samples.size() < 2)
    throw input_error(
        numbers.origin_of(0),
        "found only one row. Give at least two, from the start of a period to its end.");
  return samples;
}

void close_period(const Table& table, std::vector<Waveform::Sample>& samples) {
  const auto [least, most] = std::ranges::minmax(samples, {}, &Waveform::Sample::value);
  const double span = samples.back().time - samples.front().time;
  if (const auto entry = table.find("period")) {
    const double period = entry->real();
    if (period < span * (1 - 1e-9))
      throw input_error(entry->origin(), "the table spans {:.6g}. Give a period at least as long.",
                        span);
    if (period > span * (1 + 1e-9))
      return samples.push_back({samples.front().time + period, samples.front().value});
  }
  if (std::abs(samples.back().value - samples.front().value) > 0.02 * (most.value - least.value)) {
    table.context().notices.push_back(
        fmt::format("{}: the table repeats every {:.6g}, and then jumps from {:.6g} to {:.6g}. End "
                    "it with its first value, or give a longer 'period'.",
                    table.origin().place, span, samples.back().value, samples.front().value));
  }
}

}  // namespace

Waveform read_flow_waveform(const Entry& entry) {
  if (!entry.node().is_table()) {
    const std::string text = entry.node().value_or("");
    if (std::ranges::any_of(std::array{".csv", ".flow", ".txt", ".dat", ".tsv"},
                            [&](const char* ending) { return text.ends_with(ending); })) {
      throw input_error(entry.origin(), "a table is given as: flow_rate = {{ file = \"{}\" }}",
                        text);
    }
    return {entry.formula_of_time()};
  }

  const Table table = entry.table({"file", "column", "scale", "period"});
  const InputFile file = table.at("file", "\"flow.csv\"").file();
  const NumberTable numbers(entry.context().read_text(file), file.path.string());
  const std::optional<Entry> scale = table.find("scale");
  Waveform waveform{.samples = samples_of(numbers, value_column(numbers, table, file.path.string()),
                                          scale ? scale->real() : 1)};
  close_period(table, waveform.samples);

  double net = 0;
  double gross = 0;
  for (int i = 1; i < count(waveform.samples); ++i) {
    const double volume = (waveform.samples[i].time - waveform.samples[i - 1].time) *
                          (waveform.samples[i].value + waveform.samples[i - 1].value);
    net += volume;
    gross += std::abs(volume);
  }
  if (!scale && net < -0.05 * gross) {
    entry.note(
        ": the table's mean is negative, so fluid leaves here. SimVascular "
        "counts inflow as negative: for such a file, add scale = -1.");
  }
  return waveform;
}

}  // namespace rotini
