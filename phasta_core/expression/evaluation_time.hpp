#pragma once

#include <optional>

namespace rotini {

/// When some data were last evaluated, so that they are evaluated again only if they have changed.
class EvaluationTime {
 public:
  [[nodiscard]] bool is_first() const { return !time_; }
  [[nodiscard]] bool is_stale(double time, bool varies_in_time) const {
    return !time_ || (varies_in_time && time != *time_);
  }

  /// Calls `evaluate`, which still sees the last time. If that throws, all data are stale.
  template <typename Evaluate>
  void move_to(double time, const Evaluate& evaluate) {
    try {
      evaluate();
    } catch (...) {
      forget();
      throw;
    }
    time_ = time;
  }

  void forget() { time_.reset(); }

 private:
  std::optional<double> time_;
};

}  // namespace rotini
