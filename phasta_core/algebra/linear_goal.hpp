#pragma once

namespace rotini {

/// When an iterative solve may stop.
struct LinearGoal {
  double tolerance = 0;  ///< on the residual, relative to the first
  int least_iterations = 0;
};

struct LinearOutcome {
  int iterations = 0;
  double reduction = 1;  ///< the final residual over the first
};

}  // namespace rotini
