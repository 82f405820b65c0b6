#pragma once

#include <compare>

namespace rotini {

/// How a case treats some cells. Regions sort with all fluid ones before the solid ones.
struct Region {
  bool is_solid = false;
  int number = 0;  ///< zero for plain fluid; otherwise its place among the case's zones, from 1

  auto operator<=>(const Region&) const = default;
};

}  // namespace rotini
