#pragma once

#include <deque>

#include "solvers/monitored_boundaries.hpp"
#include "solvers/transport/scalar_walls.hpp"
#include "time_integration/marcher.hpp"
#include "time_integration/stage_extrapolation.hpp"

namespace rotini {

/// All the scalars of a problem, as its solver reports them. They end a marcher's state, one table
/// after another. Calls that are not plain accessors are collective.
class Scalars {
 public:
  /// The carrier is null if each has its own velocity. The arguments must outlive this.
  Scalars(const Domain& domain, const ProblemSettings& settings, const Carrier* carrier);

  [[nodiscard]] std::vector<NodalSystem*> systems();
  [[nodiscard]] double memory_estimate() const;

  /// Appends their initial values, and their rates, from the fields of their names or else from
  /// their formulas.
  void add_initial(const std::vector<VertexField>& given, std::vector<double>& state,
                   std::vector<double>& rate);

  /// Keeps the reactions of the last evaluation, and the marcher's rates.
  void record(const Marcher& marcher, double stage_time);
  void add_state(State& state);
  /// Returns whether the reactions were restored.
  bool resume(const Marcher& marcher);

  /// With `rates`, each is followed by NAME.rate.
  void add_fields(const Marcher& marcher, bool rates, std::vector<NamedField>& fields) const;
  /// NAME_wall_flux, which is valid until the next call.
  void add_wall_fluxes(const Marcher& marcher, std::vector<NamedField>& fields);
  /// Their means and extremes, and their fluxes at this time through the monitored boundaries.
  void add_monitors(const Marcher& marcher, double time, std::vector<NamedValue>& columns);
  void add_errors(const Marcher& marcher, std::vector<NamedValue>& errors) const;
  /// Of values beyond their bounds, and of unresolved layers on walls.
  [[nodiscard]] std::vector<Warning> warnings(const Marcher& marcher);

 private:
  /// The value that has lain farthest beyond a scalar's bounds, in a transient at any step.
  struct Excess {
    double share = 0;  ///< of the range
    double value = 0;
    double bound = 0;
  };

  void note_excess(const Marcher& marcher, int scalar);
  [[nodiscard]] std::span<const double> table(std::span<const double> state, int scalar) const;
  void look_ahead(const Marcher& marcher, int scalar);

  const Domain* domain_;
  const ProblemSettings* settings_;
  std::deque<ScalarSystem> systems_;
  std::vector<StageExtrapolation> reactions_;
  std::vector<Excess> excesses_;
  MonitoredBoundaries monitored_;
  std::vector<ScalarWalls> walls_;  ///< if their fluxes are wanted
  std::vector<std::vector<double>> wall_fluxes_;
};

}  // namespace rotini
