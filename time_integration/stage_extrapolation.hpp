#pragma once

#include <span>
#include <vector>

namespace rotini {

/// Carries values that the scheme finds at its stages, such as pressure and reactions, to the end
/// of the step: along the line through the last two stages, which keeps second order.
class StageExtrapolation {
 public:
  void record(double stage_time, std::span<const double> values) {
    std::swap(earlier_, latest_);
    latest_.time = stage_time;
    latest_.values.assign(values.begin(), values.end());
  }

  [[nodiscard]] std::vector<double> at(double time) const {
    std::vector<double> values = latest_.values;
    if (earlier_.values.empty() || time == latest_.time) return values;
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
};

}  // namespace rotini
