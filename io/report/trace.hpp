#pragma once

#include <optional>
#include <span>
#include <vector>

namespace rotini {

struct Reading {
  double time = 0;
  double value = 0;
};

/// The last whole cycles of a signal that repeats.
struct Oscillation {
  double mean = 0;
  double amplitude = 0;  ///< half of the distance between its extremes
  double frequency = 0;
  int cycles = 0;
};

/// Finds one if a signal ends in at least three cycles whose lengths agree to 2% and whose extremes
/// agree to 2% of their distance. The times rise, and need not be evenly spaced.
std::optional<Oscillation> find_oscillation(std::span<const Reading> signal);

/// A column of the history, in bounded memory however long the run is.
class Trace {
 public:
  /// Passes over a value that is not finite.
  void add(const Reading& sample);

  /// At most about a thousand samples of the whole run. They keep the extremes of every stretch.
  [[nodiscard]] std::vector<Reading> outline() const;
  [[nodiscard]] std::optional<Oscillation> oscillation() const;

 private:
  struct Stretch {
    Reading lowest;
    Reading highest;

    void include(const Stretch& other);
  };

  std::vector<Stretch> stretches_;
  long samples_a_stretch_ = 1;
  long samples_ = 0;
  std::vector<Reading> recent_;  ///< with none left out
};

}  // namespace rotini
