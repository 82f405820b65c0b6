#pragma once

#include "bc/conditions.hpp"
#include "phasta_core/support/state.hpp"

namespace rotini {

/// A `Windkessel` in time. It steps from one stage of the time scheme to the next, since only the
/// flows there obey its own pressure. Between two stages the flow is taken as linear, and the
/// equation of P_c is then solved exactly. That keeps the circuit passive, so no step is too long.
class OutletCircuit {
 public:
  OutletCircuit(const Windkessel& model, bool is_steady) : model_(model), is_steady_(is_steady) {}

  /// P = offset + resistance Q
  struct Response {
    double offset = 0;
    double resistance = 0;
  };
  /// At a time from the last accepted one onwards.
  [[nodiscard]] Response response_at(double time) const;

  /// `stored` is P_c.
  void begin(double time, double flow, double stored);
  /// Moves on to a stage, whose step ends at `step_end`.
  void accept(double time, double flow, double step_end);
  /// After a checkpoint of this time.
  void resume(double step_end) { time_ = step_end - lag_; }
  [[nodiscard]] const Windkessel& model() const { return model_; }

  void add_state(State& state, const std::string& name);

 private:
  Windkessel model_;
  bool is_steady_;
  double time_ = 0;
  double flow_ = 0;
  double stored_ = 0;
  double lag_ = 0;  ///< of `time_` behind the end of its step
  double earlier_flow_ = 0;
  double last_interval_ = 0;  ///< from that flow to `flow_`
};

}  // namespace rotini
