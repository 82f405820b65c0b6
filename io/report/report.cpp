#include "io/report/report.hpp"

#include <algorithm>

#include "io/encodings.hpp"
#include "io/files.hpp"
#include "io/report/field_figure.hpp"
#include "io/report/plot.hpp"
#include "io/results/output_folder.hpp"

namespace rotini {
namespace {

constexpr std::string_view head = R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<style>
body { font: 15px/1.4 system-ui, sans-serif; color: #1d2530; background: #fff;
       max-width: 1180px; margin: 0 auto; padding: 8px 20px 40px; overflow-wrap: anywhere }
h2 { font-size: 18px; margin: 28px 0 10px; border-bottom: 1px solid #d5dae1 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: 2px 24px 2px 0; text-align: left }
figure { margin: 0; max-width: 100% }
figure img { max-width: 100%; display: block }
small, .flat { color: #5a6675 }
.plots { display: grid; gap: 14px; grid-template-columns: repeat(auto-fill, minmax(330px, 1fr)) }
.fields { display: flex; flex-wrap: wrap; gap: 18px 30px }
.key { display: flex; gap: 8px; align-items: center; margin-top: 4px }
.key img { width: 180px; height: 12px }
.bar { display: block; height: 12px; background: #2563a8 }
.diverged { color: #b3261e }
.warnings { background: #fff4d6; border-left: 4px solid #c98a00; padding: 8px 12px 8px 30px }
svg text { font-size: 12px; fill: #5a6675 }
svg rect { fill: none; stroke: #8a95a3 }
svg .grid { stroke: #e6e9ee }
svg polyline { fill: none; stroke: #2563a8; stroke-width: 1.5; stroke-linecap: round;
               stroke-linejoin: round }
</style>
)";

constexpr std::string_view of_boundaries = "Forces and fluxes";
constexpr std::string_view of_probes = "Probes";
constexpr std::string_view of_domain = "The whole domain";
constexpr std::string_view of_solver = "Residual and step size";

std::string section(std::string_view heading, const std::string& content) {
  return content.empty() ? "" : fmt::format("<h2>{}</h2>\n{}\n", heading, content);
}

std::string overview(const Summary& summary, bool is_steady) {
  std::string rows;
  const auto row = [&](std::string_view name, const auto& value) {
    rows += fmt::format("<tr><th>{}<td>{}\n", markup_text(name), value);
  };
  row("Steps", summary.steps);
  if (!is_steady) row("Time", fmt::format("{:.8g}", summary.time));
  row("Unknowns", summary.unknowns);
  row("Ranks", summary.ranks);
  row("Correctors", summary.effort.iterations.nonlinear);
  row("Linear iterations", summary.effort.iterations.linear);
  if (summary.retried_steps > 0) row("Retried steps", summary.retried_steps);
  if (summary.steps_short_of_tolerance > 0)
    row("Steps short of the tolerance", summary.steps_short_of_tolerance);
  row("Peak memory", fmt::format("{:.0f} MB", summary.peak_megabytes));
  for (const auto& [name, value] : summary.errors)
    row("Error of " + name, fmt::format("{:.4e}", value));
  return fmt::format("<p class=\"{0}\"><b>{0}</b>{1}{2}</p>\n<table>{3}</table>\n", summary.status,
                     summary.message.empty() ? "" : ": ", markup_text(summary.message), rows);
}

std::string warning_list(const Summary& summary) {
  std::string items;
  for (const Warning& warning : summary.warnings)
    items += "<li>" + markup_text(warning.text) + "\n";
  return items.empty() ? "" : "<ul class=\"warnings\">" + items + "</ul>";
}

std::string time_spent(const Summary& summary) {
  const Effort& effort = summary.effort;
  const double total = summary.total_seconds;
  const double rest = total - effort.assembly_seconds - effort.solve_seconds -
                      summary.output_seconds - summary.adaptation_seconds;
  std::string rows;
  std::vector<NamedValue> shares{{"Assembly", effort.assembly_seconds},
                                 {"Linear solves", effort.solve_seconds},
                                 {"Output", summary.output_seconds},
                                 {"Start-up and the rest", std::max(0.0, rest)}};
  if (summary.adaptations)
    shares.insert(shares.begin() + 2,
                  {fmt::format("Mesh adaptation, {} times", *summary.adaptations),
                   summary.adaptation_seconds});
  for (const auto& [name, seconds] : shares) {
    rows += fmt::format(R"(<tr><th>{}<td>{:.2f} s<td>{:.0f}%<td><span class="bar" )"
                        R"(style="width: {:.0f}px"></span>)",
                        name, seconds, 100 * seconds / total, 200 * seconds / total);
  }
  return fmt::format(
      "<table>{}</table><small>Of {:.2f} s on the first rank, since the launch.</small>", rows,
      total);
}

}  // namespace

Report::Report(const Space& space, Subject subject, const std::filesystem::path& output_folder)
    : space_(&space), subject_(std::move(subject)), path_(output_folder / result_name::report) {}

void Report::add(const HistoryRow& row) {
  if (!space_->comm().is_root()) return;
  last_ = row;
  traces_.resize(std::min(count(row), most_plots));
  const double time = std::ranges::find(row, "time", &NamedValue::name)->value;
  for (int k = 0; k < count(traces_); ++k) traces_[k].add({time, row[k].value});
}

std::string_view Report::section_of(const std::string& column) const {
  if (column == "step" || column == "time") return "";
  if (column == "residual") return of_solver;
  if (column == "dt" || column == "cfl") return subject_.is_steady ? "" : of_solver;
  const std::string owner = column.substr(0, column.rfind('.'));
  if (owner == column) return of_domain;
  if (std::ranges::count(subject_.boundaries, owner) > 0) return of_boundaries;
  return std::ranges::count(subject_.probes, owner) > 0 ? of_probes : of_domain;
}

std::string Report::oscillations() const {
  std::string rows;
  for (int k = 0; k < count(traces_) && !subject_.is_steady; ++k) {
    const std::string_view heading = section_of(last_[k].name);
    if (heading.empty() || heading == of_solver) continue;
    if (const std::optional<Oscillation> found = traces_[k].oscillation()) {
      rows += fmt::format("<tr><td>{}<td>{:.6g}<td>{:.5g}<td>{:.5g}<td>{}\n",
                          markup_text(last_[k].name), found->mean, found->amplitude,
                          found->frequency, found->cycles);
    }
  }
  if (rows.empty()) return "";
  return "<table><tr><th>Signal<th>Mean<th>Amplitude<th>Frequency<th>Cycles\n" + rows + "</table>";
}

std::string Report::plots(std::string_view section) const {
  std::string figures;
  std::string zeros;
  for (int k = 0; k < count(traces_); ++k) {
    const auto& [name, value] = last_[k];
    if (section_of(name) != section) continue;
    const std::vector<Reading> curve = traces_[k].outline();
    if (curve.empty()) continue;
    if (std::ranges::count(curve, 0, &Reading::value) == count(curve)) {
      zeros += (zeros.empty() ? "" : ", ") + markup_text(name);
      continue;
    }
    const bool spans_decades =
        name == "residual" || (name.starts_with("mode_") && name.ends_with(".energy"));
    figures +=
        fmt::format("<figure><figcaption><b>{}</b> <small>{:.8g}</small></figcaption>{}</figure>\n",
                    markup_text(name), value,
                    svg_plot(curve, spans_decades ? Scale::logarithmic : Scale::linear,
                             subject_.is_steady ? "iteration" : "time"));
  }
  return (figures.empty() ? "" : "<div class=\"plots\">" + figures + "</div>") +
         (zeros.empty() ? "" : "<p class=\"flat\">Zero throughout: " + zeros + "</p>");
}

void Report::write(const Summary& summary, const std::vector<NamedField>& fields) const {
  constexpr int most_pictures = 6;
  std::string figures;
  for (int k = 0; k < std::min(count(fields), most_pictures); ++k)
    figures += field_figure(*space_, fields[k]);
  space_->comm().on_root([&] {
    std::string page(head);
    if (summary.status == "running") page += "<meta http-equiv=\"refresh\" content=\"30\">\n";
    page +=
        fmt::format("<title>{0}</title></head><body>\n<h1>{0}</h1>\n", markup_text(subject_.title));
    page += section("Warnings", warning_list(summary));
    page += overview(summary, subject_.is_steady);
    page += section("The solution", "<div class=\"fields\">" + figures + "</div>");
    page += section("Periodic signals", oscillations());
    for (const std::string_view heading : {of_boundaries, of_probes, of_domain, of_solver})
      page += section(heading, plots(heading));
    if (count(last_) > most_plots)
      page += fmt::format("<p>{} has {} more columns.</p>\n", result_name::history,
                          count(last_) - most_plots);
    page += section("Where the time went", time_spent(summary));
    write_file(path_, page + "</body></html>\n");
  });
}

}  // namespace rotini
