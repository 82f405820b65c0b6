#include "solvers/flow/conditions/pressure_datum.hpp"

#include <algorithm>
#include <utility>

#include "phasta_core/space/field.hpp"

namespace rotini {
namespace {

/// Null if the condition gives none.
Formula* pressure_of(BoundaryCondition& condition) {
  if (auto* outflow = std::get_if<Outflow>(&condition.kind)) return &outflow->pressure;
  auto* surface = std::get_if<FreeSurface>(&condition.kind);
  return surface != nullptr ? &surface->pressure : nullptr;
}

/// Infinite if there is none. Collective.
double lowest_open_pressure(Domain& domain, double time) {
  const Space& space = domain.space;
  double lowest = HUGE_VAL;
  space.comm().agree([&] {
    for (const FaceBlock& block : space.face_blocks()) {
      BoundaryCondition& condition = domain.conditions[block.patch];
      const Formula* const pressure = pressure_of(condition);
      const auto* const given = condition.as<GivenTraction>();
      if (pressure == nullptr && given == nullptr) continue;
      for (const auto& [x, area] : face_points(space, block)) {
        lowest = std::min(lowest, pressure != nullptr
                                      ? (*pressure)(x, time)
                                      : -dot(given->traction(x, time), normalized(area)));
      }
    }
  });
  // The ends of planes have no faces.
  for (BoundaryCondition& end : std::span(domain.conditions).subspan(space.mesh().patches.size())) {
    if (const Formula* const pressure = pressure_of(end))
      lowest = std::min(lowest, pressure->is_constant() ? (*pressure)({}, time) : 0);
  }
  return space.comm().min(lowest);
}

/// Collective.
double lowest_initial_pressure(const Space& space, const Formula& pressure) {
  std::vector<double> values(space.owned_rows());
  evaluate_at_rows(space, at_time(pressure, 0), count(values), {values});
  return space.comm().min(values.empty() ? HUGE_VAL : std::ranges::min(values));
}

}  // namespace

PressureDatum::PressureDatum(Domain& domain, const FlowSettings& settings) {
  // These conditions cannot be given another level.
  const bool has_fixed_level = std::ranges::any_of(
      domain.conditions,
      [](const BoundaryCondition& each) { return each.is<Frame, GivenFluxes>(); });
  if (has_fixed_level || settings.zero_mean_pressure || !settings.takes_pressure_datum) return;
  value_ = lowest_open_pressure(domain, settings.time.start);
  is_open_ = std::isfinite(value_);
  if (!is_open_) {
    const std::optional<Formula>& initial = settings.initial.pressure;
    value_ = initial ? lowest_initial_pressure(domain.space, *initial) : 0;
  }
  for (BoundaryCondition& condition : domain.conditions) {
    if (Formula* const pressure = pressure_of(condition)) *pressure = pressure->plus(-value_);
    if (auto* given = std::get_if<GivenTraction>(&condition.kind)) given->pressure = -value_;
  }
}

void PressureDatum::subtract_from(std::span<double> table, int width) const {
  for (std::size_t i = width - 1; i < table.size(); i += width) table[i] -= value_;
}

void PressureDatum::add_state(State& state) {
  tables_.clear();
  std::ranges::copy_if(state.tables, std::back_inserter(tables_), [](const State::Table& table) {
    return table.name == "unknowns" || table.name.starts_with("stage_pressure");
  });
  stored_ = 0;  // as in a checkpoint that has none
  state.numbers.push_back({"pressure_datum", [this] { return stored_ = value_; },
                           [this](double value) { stored_ = value; }, true});
  was_open_ = false;
  state.numbers.push_back({"pressure_datum.is_open", [this] { return is_open_ ? 1.0 : 0.0; },
                           [this](double value) { was_open_ = value != 0; }, true});
  if (value_ != 0) state.least_format = State::format_with_cell_tables;
}

bool PressureDatum::resume() {
  const std::vector<State::Table> tables = std::exchange(tables_, {});
  if (tables.empty() || stored_ == value_ || (is_open_ && was_open_)) return false;
  for (const State::Table& table : tables) {
    for (std::size_t i = table.width - 1; i < table.values->size(); i += table.width)
      (*table.values)[i] += stored_ - value_;
  }
  return true;
}

}  // namespace rotini
