#pragma once

namespace rotini {

/// When an iterative solve may stop.
struct LinearGoal {
  double tolerance = 0;  ///< on the residual, relative to the first
  int least_iterations = 0;
  int most_iterations = 0;  ///< if not the solver's own limit
};

struct LinearOutcome {
  int iterations = 0;
  double reduction = 1;  ///< the final residual over the first
};

}  // namespace rotini
