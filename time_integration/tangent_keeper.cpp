#include "time_integration/tangent_keeper.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace rotini {
namespace {

constexpr int most_steps = 50;
constexpr double most_change_of_shift = 0.1;
constexpr double harmless_defect = 0.04;
constexpr double most_growth_of_defect = 1.5;
/// Beyond either, an old tangent gives way to a new one at once, and a new one to the exact one.
constexpr double slow_defect = 0.3;
constexpr double slow_contraction = 0.7;

}  // namespace

Tangent TangentKeeper::for_step(double shift) {
  is_first_corrector_ = true;
  const bool keeps = !is_stale_ && !is_slow_ && ++age_ < most_steps &&
                     std::abs(shift - shift_) < most_change_of_shift * shift_;
  return keeps ? Tangent::keep : renew(shift);
}

void TangentKeeper::observe(double contraction, double linear) {
  defect_ = std::sqrt(std::max(0.0, (contraction * contraction) - (linear * linear)));
  is_slow_ = defect_ > slow_defect || contraction > slow_contraction;
  // Later correctors work on other modes, so their defects do not compare.
  if (!std::exchange(is_first_corrector_, false)) return;
  if (age_ == 0) new_defect_ = defect_;
  is_stale_ = defect_ > std::max(harmless_defect, most_growth_of_defect * new_defect_);
}

Tangent TangentKeeper::for_corrector(double shift) {
  if (!is_slow_) return Tangent::keep;
  if (age_ > 0) return renew(shift);
  is_stale_ = true;
  return Tangent::exact;
}

Tangent TangentKeeper::renew(double shift) {
  *this = {};
  is_stale_ = false;
  shift_ = shift;
  return Tangent::approximate;
}

}  // namespace rotini
