#pragma once

#include "phasta_core/support/state.hpp"
#include "solvers/discretization/domain.hpp"
#include "solvers/settings/flow_settings.hpp"

namespace rotini {

/// The pressure that a flow's unknowns, loads and reactions are relative to.
///
/// An absolute pressure can exceed the flow's own differences by ten orders, and would take their
/// digits. The datum is the lowest pressure that an open boundary starts with, or without any the
/// lowest initial one. Only what the user reads has it added back.
class PressureDatum {
 public:
  /// Takes the datum out of the domain's conditions. Collective.
  PressureDatum(Domain& domain, const FlowSettings& settings);

  [[nodiscard]] double value() const { return value_; }
  /// From the last column of a table.
  void subtract_from(std::span<double> table, int width) const;

  /// The state must already have the tables that hold pressures.
  void add_state(State& state);
  /// Moves those tables to this datum, if a checkpoint had another. Returns whether it did. If an
  /// open boundary gave both, its pressure has changed, and the whole flow's level goes with it.
  bool resume();

 private:
  double value_ = 0;
  bool is_open_ = false;  ///< whether an open boundary gave it
  double stored_ = 0;     ///< of the tables
  bool was_open_ = false;
  std::vector<State::Table> tables_;
};

}  // namespace rotini
