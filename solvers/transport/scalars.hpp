#pragma once

#include <deque>

#include "solvers/monitored_boundaries.hpp"
#include "solvers/transport/scalar_system.hpp"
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
  /// Their means and extremes, and their fluxes at this time through the monitored boundaries.
  void add_monitors(const Marcher& marcher, double time, std::vector<NamedValue>& columns);
  void add_errors(const Marcher& marcher, std::vector<NamedValue>& errors) const;

 private:
  [[nodiscard]] std::span<const double> table(std::span<const double> state, int scalar) const;
  void look_ahead(const Marcher& marcher, int scalar);

  const Domain* domain_;
  const ProblemSettings* settings_;
  std::deque<ScalarSystem> systems_;
  std::vector<StageExtrapolation> reactions_;
  MonitoredBoundaries monitored_;
};

}  // namespace rotini
