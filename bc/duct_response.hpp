#pragma once

#include "phasta_core/expression/waveform.hpp"

namespace rotini {

/// The factors Q and b_j of `DuctModes` in time.
///
/// The b follow from the past of Q. They are marched from before t = 0 on a grid of their own, so
/// they depend on the time alone, and a restart needs nothing of them.
class DuctResponse {
 public:
  /// `rates` are the ν μ_j, rising. The run takes steps of about `step`.
  DuctResponse(Waveform flow, std::vector<double> rates, double step);

  [[nodiscard]] std::vector<double> operator()(double time);

 private:
  struct Level {
    long index = 0;
    double flow = 0;
    std::vector<double> lags;  ///< b
  };

  /// To this flow, along a straight line.
  void advance(double duration, double flow, Level& level) const;

  Waveform flow_;
  std::vector<double> rates_;
  double spacing_ = 0;
  Level at_zero_;
  Level latest_;
};

}  // namespace rotini
