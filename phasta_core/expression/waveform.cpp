#include "phasta_core/expression/waveform.hpp"

#include <algorithm>
#include <cmath>

namespace rotini {

double Waveform::operator()(double time) const {
  if (samples.empty()) return formula({}, time);
  const double start = samples.front().time;
  const double period = samples.back().time - start;
  const double phase = time - (period * std::floor(((time - start) / period) + 1e-12));
  const auto after =
      std::ranges::upper_bound(samples.begin() + 1, samples.end() - 1, phase, {}, &Sample::time);
  const Sample& before = after[-1];
  return std::lerp(before.value, after->value, (phase - before.time) / (after->time - before.time));
}

}  // namespace rotini
