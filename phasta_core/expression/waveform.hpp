#pragma once

#include <vector>

#include "phasta_core/expression/formula.hpp"

namespace rotini {

/// A function of time: a formula, or else straight lines between samples that repeat.
struct Waveform {
  struct Sample {
    double time = 0;
    double value = 0;
    bool operator==(const Sample&) const = default;
  };

  Formula formula;
  std::vector<Sample> samples;  ///< in rising time; the last closes the period

  [[nodiscard]] double operator()(double time) const;
  [[nodiscard]] bool depends_on_time() const {
    return !samples.empty() || formula.depends_on_time();
  }
  bool operator==(const Waveform&) const = default;
};

}  // namespace rotini
