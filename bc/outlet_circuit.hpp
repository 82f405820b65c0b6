#pragma once

#include "bc/conditions.hpp"
#include "phasta_core/support/state.hpp"

namespace rotini {

/// A `Windkessel` in time. Within a step the flow is taken as linear, and the equation of P_c is
/// then solved exactly, so its time constant does not limit the step.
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
  void accept(double time, double flow);
  void set_time(double time) { time_ = time; }
  [[nodiscard]] const Windkessel& model() const { return model_; }

  void add_state(State& state, const std::string& name);

 private:
  Windkessel model_;
  bool is_steady_;
  double time_ = 0;
  double flow_ = 0;
  double stored_ = 0;
};

}  // namespace rotini
