#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>

#include "phasta_core/support/single.hpp"
#include "solvers/framework/part_system.hpp"

namespace rotini {

/// Decides which residuals of a time step are evaluated in single precision.
///
/// Such a residual is kept only if it is far larger than its own rounding, so the state that it
/// leads to is as near to the solution as it would have been. That rounding is a share of the size
/// of the terms, which one trial measures. Each evaluation of a step is expected to be like the
/// same one of the step before.
class PrecisionKeeper {
 public:
  /// For the next evaluation, which may be the first of its step.
  [[nodiscard]] Precision next(bool begins_step) {
    place_ = begins_step ? 0 : std::min(place_ + 1, sizes_.size() - 1);
    return rounding_ && has_margin(1.5 * *rounding_) ? Precision::single : Precision::full;
  }
  /// Takes the norms of that evaluation, and returns whether single precision suffices for it. The
  /// tolerance is that of the correctors, or zero.
  bool observe(const PartSystem::Norms& norms, double tolerance) {
    // The last corrector leaves all of its residual's rounding in the result, and the pressure
    // magnifies that.
    constexpr double within_one_corrector = 100;
    const double residual = std::sqrt(norms.residual);
    const double wanted = tolerance * std::sqrt(norms.reference);
    sizes_[place_] =
        (residual < within_one_corrector * wanted ? std::min(residual, wanted) / 10 : residual) /
        std::sqrt(norms.terms);
    return rounding_ && std::isfinite(norms.residual) && has_margin(*rounding_);
  }

  /// Whether the last evaluation should be repeated in single precision, for `set_rounding`. A
  /// state at rest would show none.
  [[nodiscard]] bool wants_trial() const {
    return !rounding_ && place_ > 0 && has_margin(unit_rounding);
  }
  /// From the difference that the trial made, which is NaN if the case's numbers lie beyond the
  /// range of single precision.
  void set_rounding(double difference, const PartSystem::Norms& norms) {
    const double share = difference / std::sqrt(norms.terms);
    rounding_ = std::isfinite(share) ? std::max(share, unit_rounding / 8) : HUGE_VAL;
  }

 private:
  static constexpr double unit_rounding = std::numeric_limits<float>::epsilon();
  /// The share of a size that may be rounding.
  static constexpr double most_noise = 0.02;

  [[nodiscard]] bool has_margin(double rounding) const {
    return rounding < most_noise * sizes_[place_];
  }

  // Both are relative to the terms.
  std::array<double, 6> sizes_{};  ///< of each evaluation's residual, or less near the tolerance
  std::optional<double> rounding_;
  std::size_t place_ = 0;
};

}  // namespace rotini
