#include "solvers/scalar/scalar_bounds.hpp"

#include "solvers/monitors/samples.hpp"

namespace rotini {

ScalarBounds::ScalarBounds(const ScalarSettings& settings,
                           const std::vector<ScalarCondition>& conditions) {
  allow_for(settings.source, settings.reaction);
  for (const auto& [zone, material] : settings.zones) allow_for(material.source, material.reaction);
  for (const ScalarCondition& condition : conditions) {
    if (condition.entering) allow_for(*condition.entering, Formula(1));
    if (!condition.value) allow_for(condition.flux, condition.robin);
  }
}

void ScalarBounds::allow_for(const Formula& supply, const Formula& decay) {
  if (!supply.is_constant() || !decay.is_constant() || decay({}, 0) < 0) {
    lift();
  } else if (decay({}, 0) > 0) {
    const double balance = supply({}, 0) / decay({}, 0);
    fixed_ = {std::min(fixed_.min, balance), std::max(fixed_.max, balance)};
  } else {
    has_lower_ = has_lower_ && supply({}, 0) >= 0;
    has_upper_ = has_upper_ && supply({}, 0) <= 0;
  }
}

void ScalarBounds::reset() {
  least_ = HUGE_VAL;
  most_ = -HUGE_VAL;
}

void ScalarBounds::widen(const Communicator& comm, std::span<const double> values) {
  const auto [least, most] = range_of(comm, values);
  least_ = std::min(least_, least);
  most_ = std::max(most_, most);
  are_current_ = true;
}

void ScalarBounds::add_state(State& state, const std::string& name) {
  are_current_ = false;
  for (const auto& [side, bound] : {std::pair("least.", &least_), std::pair("most.", &most_)}) {
    state.numbers.push_back({side + name,
                             [this, bound = bound] {
                               are_current_ = true;
                               return *bound;
                             },
                             [this, bound = bound](double value) {
                               are_current_ = true;
                               *bound = value;
                             }});
  }
}

}  // namespace rotini
