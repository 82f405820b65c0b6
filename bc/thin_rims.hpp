#pragma once

namespace rotini {

/// Whether a node where two boundaries meet has flat cells, from the two's shares of the area
/// there.
///
/// If their values differ, the jump falls within one cell. Across a flat cell it is a gradient that
/// grows without bound as the cell gets thinner, and so does the drag or the heat flux on the wide
/// side. So `InletLayers` spread a velocity's jump, and `ScalarValues` lay a scalar's along the
/// cell.
inline bool is_thin_rim(double narrow_area, double wide_area) {
  constexpr double least_ratio = 5.5;  // no round number, which a regular mesh would hit
  return wide_area > least_ratio * narrow_area;
}

}  // namespace rotini
