#include "app/progress.hpp"

#include <fmt/ranges.h>
#include <algorithm>

#include "io/results/output_folder.hpp"

namespace rotini {
namespace {

std::string duration_text(double seconds) {
  if (seconds < 10) return fmt::format("{:.1f} s", seconds);
  if (seconds < 120) return fmt::format("{:.0f} s", seconds);
  if (seconds < 7200) return fmt::format("{:.0f} min", seconds / 60);
  return fmt::format("{:.1f} h", seconds / 3600);
}

/// For each scalar, its peak in the zones and its largest flux through a monitored boundary, or
/// else its mean.
void add_scalar_figures(const ProblemSettings& problem, const HistoryRow& row,
                        std::vector<std::string>& items) {
  for (const ScalarSettings& scalar : problem.scalars) {
    const std::size_t before = items.size();
    const auto add_largest = [&](const std::string& suffix) {
      const NamedValue* largest = nullptr;
      for (const NamedValue& column : row) {
        if (column.name.ends_with(suffix) &&
            std::abs(column.value) > (largest != nullptr ? std::abs(largest->value) : 0))
          largest = &column;
      }
      if (largest != nullptr)
        items.push_back(fmt::format("{} {:.5g}", largest->name, largest->value));
    };
    add_largest("." + scalar.name + "_max");
    add_largest("." + scalar.name + "_flux");
    if (items.size() == before) add_largest(scalar.name + ".mean");
  }
}

}  // namespace

std::string forces_text(const ProblemSettings& problem, const HistoryRow& row, bool in_full) {
  const auto column = [&](const std::string& name) -> std::optional<double> {
    const auto found = std::ranges::find(row, name, &NamedValue::name);
    return found != row.end() ? std::optional(found->value) : std::nullopt;
  };
  std::vector<std::string> items;
  for (const ZoneSettings& zone : problem.zones) {
    if (const auto torque = column(zone.name + ".torque"))
      items.push_back(fmt::format("{} torque {:.5g}", zone.name, *torque));
  }
  for (const BoundaryName& boundary : problem.monitored_boundaries) {
    const std::string& name = boundary.name;
    const auto is_open = [&](const BoundaryCondition& each) {
      const bool slides =
          each.is<GivenVelocity>() && std::abs(column(name + ".flow_rate").value_or(0)) < 1e-12;
      return each.boundary.name == name && !each.is<Wall, Slip>() && !slides;
    };
    std::vector<double> force;
    for (const char* component : {".fx", ".fy", ".fz"})
      force.push_back(column(name + component).value_or(0));
    if (problem.boundaries.find(is_open) != nullptr || std::ranges::count(force, 0.0) == 3) {
      const std::optional<double> pressure = column(name + ".pressure");
      if (in_full && pressure && column(name + ".flow_rate") < 0)
        items.push_back(fmt::format("{} pressure {:.5g}", name, *pressure));
      continue;
    }
    if (force[2] == 0) force.pop_back();
    const std::optional<double> drag = column(name + ".cd");
    items.push_back(
        drag ? fmt::format("{} cd {:.5g} cl {:.5g}", name, *drag, column(name + ".cl").value_or(0))
        : in_full ? fmt::format("{} force ({:.5g})", name, fmt::join(force, ", "))
                  : fmt::format("{} force ({:.4g})", name, fmt::join(force, ", ")));
  }
  if (in_full) add_scalar_figures(problem, row, items);
  const std::size_t most_items = in_full ? 5 : 2;
  items.resize(std::min(items.size(), most_items));
  return items.empty() ? "" : fmt::format("  {}", fmt::join(items, "  "));
}

void Progress::begin(double fraction_done) {
  fraction_at_start_ = fraction_done;
  watch_ = since_step_or_line_ = {};
}

void Progress::notice(const std::string& text) {
  if (notices_.insert(text).second) console_.line("notice: {}", text);
}

void Progress::report(const StepReport& step, double fraction_done, std::string_view forces) {
  for (const std::string& reason : step.retries) {
    console_.line("notice: step {} was retried smaller: {}.", step.step, reason);
  }
  since_step_or_line_ = {};
  const double elapsed = watch_.seconds();
  if (elapsed < next_line_seconds_ && fraction_done < 1) return;
  next_line_seconds_ = elapsed + std::clamp(elapsed / 10, 1.0, 60.0);
  const std::string left =
      fraction_done > fraction_at_start_
          ? duration_text(elapsed * (1 - fraction_done) / (fraction_done - fraction_at_start_))
          : "?";
  if (steady_) {
    console_.line("step {:>6}  residual {:.2e}  {} left{}", step.step, step.residual, left, forces);
  } else {
    console_.line("step {:>6}  time {:<10.6g} dt {:<9.3g} CFL {:<6.3g} residual {:.2e}  {} left{}",
                  step.step, step.time, step.dt, step.cfl, step.residual, left, forces);
  }
}

void Progress::report_within_step(long step, long linear_iterations, double reduction) {
  constexpr double seconds_between_lines = 3;
  if (since_step_or_line_.seconds() < seconds_between_lines) return;
  since_step_or_line_ = {};
  console_.line("  within step {}: {} so far, linear residual {:.1e}", step,
                counted(linear_iterations, "linear iteration"), reduction);
}

void print_summary(const Console& console, const Summary& summary,
                   const std::filesystem::path& folder) {
  const Effort& effort = summary.effort;
  console.line("\n{}: {} in {} (assembly {}, solve {}, output {})", summary.status,
               counted(summary.steps, "step"), duration_text(summary.total_seconds),
               duration_text(effort.assembly_seconds), duration_text(effort.solve_seconds),
               duration_text(summary.output_seconds));
  console.line("  {}, {}, {:.0f} MB", counted(effort.iterations.nonlinear, "corrector"),
               counted(effort.iterations.linear, "linear iteration"), summary.peak_megabytes);
  if (summary.adaptations) {
    console.line("  {}, in {}", counted(*summary.adaptations, "adaptation"),
                 duration_text(summary.adaptation_seconds));
  }
  if (summary.retried_steps > 0)
    console.line("  {} retried", counted(summary.retried_steps, "step"));
  if (summary.steps_short_of_tolerance > 0) {
    console.line("  {} short of the tolerance", counted(summary.steps_short_of_tolerance, "step"));
  }
  const std::size_t first_monitor = history_row({}, {}).size();
  for (std::size_t i = first_monitor; i < summary.last.size(); ++i) {
    console.line("  {:<28} {: .8g}", summary.last[i].name, summary.last[i].value);
  }
  for (const auto& [name, value] : summary.errors) {
    console.line("  {:<28} {: .4e}", name + " error", value);
  }
  if (!summary.warnings.empty())
    console.line("The run had {}, above and in the report.",
                 counted(count(summary.warnings), "warning"));
  if (!summary.message.empty()) console.line("The run was {}", summary.message);
  console.line("Open {} in a browser, or {} in ParaView.", (folder / result_name::report).string(),
               (folder / result_name::series).string());
}

}  // namespace rotini
