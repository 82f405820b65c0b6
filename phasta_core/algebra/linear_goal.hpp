#pragma once

#include <cmath>

namespace rotini {

struct LinearOutcome {
  int iterations = 0;
  double reduction = 1;      ///< the final residual over the first
  bool has_stalled = false;  ///< it ran out of patience, or broke down
};

/// When an iterative solve may stop.
struct LinearGoal {
  double tolerance = 0;  ///< on the residual, relative to the first
  int least_iterations = 0;
  int most_iterations = 0;  ///< if not the solver's own limit
  /// A solve has stalled once it has taken more iterations than this for each factor of 10 that it
  /// has gained, and for one more. With 0 it never does.
  int patience = 0;

  /// Whether it goes on whatever the tolerance, as it does unless next to nothing is left.
  [[nodiscard]] bool needs_more(const LinearOutcome& so_far) const {
    return so_far.iterations < least_iterations && so_far.reduction > 1e-6;
  }
  [[nodiscard]] bool is_out_of_patience(const LinearOutcome& so_far) const {
    return patience > 0 && so_far.iterations > patience * (1 - std::log10(so_far.reduction));
  }
};

}  // namespace rotini
