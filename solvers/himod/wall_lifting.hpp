#pragma once

#include "solvers/himod/channel_problem.hpp"

namespace rotini {

/// Sets the walls' part of a row, so that it meets their conditions on this section and leaves the
/// modes homogeneous ones. Where two values meet, the corner takes their mean.
///
/// A flux is lifted only if the modes resolve its boundary layer. Otherwise the lifting would be
/// far larger than the solution, and the weak form alone does better.
void lift_wall_data(const ChannelProblem& problem, const SectionSpace& space,
                    const SectionShape& shape, double time, std::span<double> row);

}  // namespace rotini
