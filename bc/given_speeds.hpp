#pragma once

#include "bc/conditions.hpp"
#include "phasta_core/space/boundary_geometry.hpp"

namespace rotini {

/// What the data of a patch say of the flow on it, before any is solved.
struct GivenSpeed {
  double mean = 0;          ///< over its area, at the time when that is highest
  bool is_crossed = false;  ///< whether fluid may pass through it
};

/// For each patch, from a few times between `start` and `end`. Collective.
std::vector<GivenSpeed> given_speeds(const Space& space, const PatchConditions& conditions,
                                     std::span<const FaceShare> shares, double start, double end);

}  // namespace rotini
