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

/// Shares the reaction of each row among the faces that hold it.
///
/// Each face first takes the load that its own cell gives it, and they share the rest by area. A
/// face that holds some directions carries no shear, so it yields to any that holds them all.
class ReactionShares {
 public:
  /// Collective. The space must outlive this.
  ReactionShares(const Space& space, std::vector<FaceHold> holds);

  /// Each hold's share of the rest. Both tables have `width` columns, which begin with a vector
  /// unless there is only one: `own_terms` are what this rank's faces add to a residual with their
  /// cells' loads, and `reactions` are at the owned rows. Collective.
  [[nodiscard]] std::vector<Vec3> operator()(std::vector<double> own_terms,
                                             std::span<const double> reactions, int width) const;

 private:
  const Space* space_;
  std::vector<FaceHold> holds_;
  std::vector<double> fractions_;  ///< of each hold
};

}  // namespace rotini
