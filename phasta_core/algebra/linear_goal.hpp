#pragma once

namespace rotini {

/// When an iterative solve may stop.
struct LinearGoal {
  double tolerance = 0;  ///< on the residual, relative to the first
  int least_iterations = 0;
  int most_iterations = 0;  ///< if not the solver's own limit
  /// A solve has stalled once it has taken more iterations than this for each factor of 10 that it
  /// has gained, and for one more. With 0 it never does.
  int patience = 0;
};

struct LinearOutcome {
  int iterations = 0;
  double reduction = 1;      ///< the final residual over the first
  bool has_stalled = false;  ///< it ran out of patience, or broke down
};

}  // namespace rotini
