#pragma once

#include <functional>

#include "solvers/discretization/domain.hpp"
#include "solvers/discretization/outputs.hpp"

namespace rotini {

/// "the boundary 'inlet'", for a message.
std::string name_of(const BoundaryCondition& condition);

/// What a wall's node says of the layer above it.
struct LayerVerdict {
  bool is_unresolved = false;
  double figure = 0;
};

/// A boundary on over a third of which the layer is unresolved.
struct UnresolvedWall {
  const BoundaryCondition* condition = nullptr;
  double share = 0;   ///< of its area
  double figure = 0;  ///< the mean over that share
};

/// Among the wanted patches, taken together by their table of the case file. Collective.
std::vector<UnresolvedWall> unresolved_walls(const Domain& domain,
                                             const std::function<bool(int patch)>& is_wanted,
                                             const std::function<LayerVerdict(LocalIndex)>& judge);

}  // namespace rotini
