#pragma once

#include <span>
#include <vector>

#include "phasta_core/support/state.hpp"

namespace rotini {

/// Carries values that the scheme finds at its stages, such as pressure and reactions, to the end
/// of the step: along the line through the last two stages, which keeps second order.
class StageExtrapolation {
 public:
  void record(double stage_time, std::span<const double> values) {
    std::swap(earlier_, latest_);
    latest_.time = stage_time;
    latest_.values.assign(values.begin(), values.end());
    if (!has_begun_) earlier_ = latest_;
    has_begun_ = true;
  }

  void add_state(State& state, const std::string& name, int width) {
    state.add_table(name, latest_.values, width);
    state.add_table(name + "_before", earlier_.values, width);
    state.add_number(name + ".time", latest_.time);
    state.add_number(name + ".time_before", earlier_.time);
    state.add_number(name + ".has_begun", has_begun_);
  }

  [[nodiscard]] bool is_empty() const { return latest_.values.empty(); }
  [[nodiscard]] bool has_begun() const { return has_begun_; }

  [[nodiscard]] std::vector<double> at(double time) const {
    std::vector<double> values = latest_.values;
    if (earlier_.time == latest_.time || time == latest_.time) return values;
    const double lever = (time - latest_.time) / (latest_.time - earlier_.time);
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] += lever * (values[i] - earlier_.values[i]);
    }
    return values;
  }

 private:
  struct Sample {
    double time = 0;
    std::vector<double> values;
  };
  Sample earlier_;
  Sample latest_;
  bool has_begun_ = false;
};

}  // namespace rotini
