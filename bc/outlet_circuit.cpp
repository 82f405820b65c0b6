#include "bc/outlet_circuit.hpp"

#include <cmath>
#include <utility>

namespace rotini {

OutletCircuit::Response OutletCircuit::response_at(double time) const {
  const double time_constant = model_.distal * model_.capacitance;
  if (is_steady_ || time_constant == 0) return {0, model_.proximal + model_.distal};
  const double decay = std::max((time - time_) / time_constant, 1e-100);
  const double lost = -std::expm1(-decay);
  // 1 − lost/decay, whose digits cancel in a short step.
  const double of_change = decay > 1e-4 ? 1 - (lost / decay) : decay * (0.5 - (decay / 6));
  // With a line from the last flow, flows could swing to and fro between two capacitors for ever.
  // So the line starts a quarter of the way towards the chord that skips that flow. That is still
  // exact for a linear flow, and leaves a third of such a swing after each step.
  constexpr double blend = 0.25;
  const double of_start = model_.distal * (lost - of_change);
  const double of_new = last_interval_ > 0 ? last_interval_ / (last_interval_ + time - time_) : 0;
  const double on_chord = last_interval_ > 0 ? (1 - of_new) * earlier_flow_ : flow_;
  return {((1 - lost) * stored_) + (of_start * std::lerp(flow_, on_chord, blend)),
          model_.proximal + (model_.distal * of_change) + (of_start * blend * of_new)};
}

void OutletCircuit::begin(double time, double flow, double stored) {
  time_ = time;
  flow_ = flow;
  stored_ = stored;
  lag_ = last_interval_ = 0;
}

void OutletCircuit::accept(double time, double flow, double step_end) {
  const auto [offset, resistance] = response_at(time);
  stored_ = offset + ((resistance - model_.proximal) * flow);
  earlier_flow_ = std::exchange(flow_, flow);
  last_interval_ = time - std::exchange(time_, time);
  lag_ = step_end - time;
}

void OutletCircuit::add_state(State& state, const std::string& name) {
  state.add_number(name + ".flow", flow_);
  state.add_number(name + ".stored_pressure", stored_);
  state.add_number("past." + name + ".lag", lag_);
  state.add_number("past." + name + ".flow", earlier_flow_);
  state.add_number("past." + name + ".interval", last_interval_);
  if (lag_ != 0) state.least_format = State::format_with_cell_tables;
}

}  // namespace rotini
