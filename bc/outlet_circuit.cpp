#include "bc/outlet_circuit.hpp"

#include <cmath>

namespace rotini {

OutletCircuit::Response OutletCircuit::response_at(double time) const {
  const double time_constant = model_.distal * model_.capacitance;
  if (is_steady_ || time_constant == 0) return {0, model_.proximal + model_.distal};
  const double decay = std::max((time - time_) / time_constant, 1e-100);
  const double lost = -std::expm1(-decay);
  // 1 − lost/decay, whose digits cancel in a short step.
  const double of_change = decay > 1e-4 ? 1 - (lost / decay) : decay * (0.5 - (decay / 6));
  return {((1 - lost) * stored_) + (model_.distal * (lost - of_change) * flow_),
          model_.proximal + (model_.distal * of_change)};
}

void OutletCircuit::begin(double time, double flow, double stored) {
  time_ = time;
  flow_ = flow;
  stored_ = stored;
}

void OutletCircuit::accept(double time, double flow) {
  const auto [offset, resistance] = response_at(time);
  begin(time, flow, offset + ((resistance - model_.proximal) * flow));
}

void OutletCircuit::add_state(State& state, const std::string& name) {
  state.add_number(name + ".flow", flow_);
  state.add_number(name + ".stored_pressure", stored_);
}

}  // namespace rotini
