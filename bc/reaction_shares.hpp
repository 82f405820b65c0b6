#pragma once

#include <span>
#include <vector>

#include "bc/conditions.hpp"
#include "phasta_core/space/space.hpp"

namespace rotini {

/// One face's hold on a row of a nodal table.
struct FaceHold {
  LocalIndex row = 0;
  Holding holding = Holding::none;
  double area = 0;  ///< positive
};

/// The fraction of its row's reaction that belongs to each. They share it by area. A face that
/// holds some directions carries no shear, so it yields to any that holds them all. Collective.
std::vector<double> reaction_fractions(const Space& space, std::span<const FaceHold> holds);

}  // namespace rotini
