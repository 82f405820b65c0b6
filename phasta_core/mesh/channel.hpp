#pragma once

#include "phasta_core/expression/formula.hpp"
#include "phasta_core/mesh/box.hpp"

namespace rotini {

/// A box whose walls follow formulas of x.
struct ChannelSettings {
  static ChannelSettings of(const BoxSettings& box);

  [[nodiscard]] int dimension() const { return dimension_of(box.shape); }
  /// The place of a point of the box. Throws an input error if the section there is empty.
  [[nodiscard]] Vec3 operator()(const Vec3& point) const;

  BoxSettings box;                            ///< from 0 to 1 across
  std::vector<std::array<Formula, 2>> walls;  ///< the lower and the upper, in y and in z
  Origin origin;
  int order = 1;  ///< of the cells' curves
};

Mesh make_channel(const ChannelSettings& channel);

}  // namespace rotini
