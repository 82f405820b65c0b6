#pragma once

#include "time_integration/implicit_system.hpp"

namespace rotini {

/// Decides how long a tangent is kept. It counts no seconds, so a run repeats exactly.
///
/// A corrector leaves the linear solve's residual, and a defect because the tangent is not the
/// derivative. A new tangent has a defect too; one that has much more has grown stale.
class TangentKeeper {
 public:
  /// What the first evaluation of a step must ask for.
  Tangent for_step(double shift);

  /// Learns from a corrector that left `contraction` of the residual, and whose linear solve left
  /// `linear`.
  void observe(double contraction, double linear);

  /// What the next corrector of the step must ask for.
  Tangent for_corrector(double shift);

  /// Of the last corrector.
  [[nodiscard]] double defect() const { return defect_; }

 private:
  Tangent renew(double shift);

  bool is_stale_ = true;  ///< not to be kept for another step
  bool is_slow_ = false;  ///< not to be kept for another corrector
  bool is_first_corrector_ = true;
  int age_ = 0;  ///< in steps
  double shift_ = 0;
  double defect_ = 0;
  double new_defect_ = 0;
};

}  // namespace rotini
