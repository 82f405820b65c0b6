#pragma once

#include <span>
#include <vector>

#include "solvers/flow/flow_settings.hpp"
#include "solvers/solver.hpp"
#include "time_integration/stage_extrapolation.hpp"

namespace rotini {

/// Velocity and pressure as the results have them: values, at the end of the step. The time scheme
/// finds the pressure at its stages, so that is carried on to there.
class ReportedFlow {
 public:
  /// The arguments must outlive this.
  ReportedFlow(const Space& space, const FlowSettings& settings, double pressure_datum)
      : space_(&space), settings_(&settings), datum_(pressure_datum) {}

  /// Laid out as a state, and relative to the pressure datum.
  [[nodiscard]] std::vector<double>& values() { return values_; }
  [[nodiscard]] const std::vector<double>& values() const { return values_; }
  [[nodiscard]] FieldView velocity() const { return {values_, width(), 0, width() - 1}; }
  /// With the datum added.
  [[nodiscard]] FieldView pressure() const;

  /// The time that pressure and forces belong to.
  [[nodiscard]] double pressure_time(const Marcher& marcher) const {
    return settings_->stage_pressure ? marcher.stage_time() : marcher.time();
  }
  /// With a pressure for each row.
  void record_stage(double time, std::span<const double> pressure) {
    pressures_.record(time, pressure);
  }
  /// Puts that of this time among the values. Collective.
  void set_pressure(double time);
  void add_state(State& state) { pressures_.add_state(state, "stage_pressure", 1); }

  /// Against the exact solution. In an enclosed flow the pressures are taken less their means.
  /// Collective.
  [[nodiscard]] std::vector<NamedValue> errors(const Marcher& marcher, bool is_enclosed) const;

 private:
  [[nodiscard]] int width() const { return space_->directions() + 1; }

  const Space* space_;
  const FlowSettings* settings_;
  double datum_;
  std::vector<double> values_;
  mutable std::vector<double> absolute_pressure_;
  StageExtrapolation pressures_;
};

}  // namespace rotini
