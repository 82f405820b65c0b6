#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "time_integration/implicit_system.hpp"

namespace rotini {

/// Decides how long a tangent is kept. It counts no seconds, so a run repeats exactly.
///
/// A corrector leaves the linear solve's residual, and a defect because the tangent is not the
/// derivative. A new tangent has a defect too; one that has much more has grown stale.
class TangentKeeper {
 public:
  /// The request for the first evaluation of a step.
  Tangent begin_step(double shift) {
    is_new_ = false;
    is_first_corrector_ = true;
    const bool keeps = !is_stale_ && ++age_ < most_steps && std::abs(shift - shift_) < 0.1 * shift_;
    return keeps ? Tangent::keep : renew(shift);
  }

  /// The request after a corrector that left `contraction` of the residual, and whose linear solve
  /// left `linear`.
  Tangent after_corrector(double contraction, double linear, double shift) {
    const double defect = defect_ =
        std::sqrt(std::max(0.0, (contraction * contraction) - (linear * linear)));
    // Later correctors work on other modes, so their defects do not compare.
    if (std::exchange(is_first_corrector_, false)) {
      if (is_new_) new_defect_ = defect;
      is_stale_ = defect > std::max(harmless_defect, 1.5 * new_defect_);
    }
    if (defect <= slow_defect && contraction < 0.7) return Tangent::keep;
    if (!is_new_) return renew(shift);
    is_stale_ = true;
    return Tangent::exact;
  }

  /// Of the last corrector.
  [[nodiscard]] double defect() const { return defect_; }
  [[nodiscard]] bool is_new() const { return is_new_; }
  void forget() { is_stale_ = true; }

 private:
  static constexpr int most_steps = 50;
  static constexpr double harmless_defect = 0.04;
  /// With more, an old tangent gives way to a new one at once, and a new one to the exact one.
  static constexpr double slow_defect = 0.3;

  Tangent renew(double shift) {
    is_new_ = is_first_corrector_ = true;
    is_stale_ = false;
    age_ = 0;
    shift_ = shift;
    return Tangent::approximate;
  }

  bool is_stale_ = true;
  bool is_new_ = false;  ///< formed in this step
  bool is_first_corrector_ = true;
  int age_ = 0;  ///< in steps
  double shift_ = 0;
  double defect_ = 0;
  double new_defect_ = 0;
};

}  // namespace rotini
