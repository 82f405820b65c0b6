#pragma once

#include <string>
#include <vector>

#include "phasta_core/space/field.hpp"

namespace rotini {

/// A scalar, or the root of the sum of its components' squares, on a plane.
struct FieldPicture {
  int width = 0;
  std::vector<float> values;  ///< [row from the top][column]; NaN outside the mesh
  std::string view;           ///< which plane, and how much of it
};

/// A 2D mesh whole, or a 3D one cut through its middle, across its shortest extent. Only the root
/// gets the values. Collective.
FieldPicture picture_of(const Space& space, const FieldView& field);

}  // namespace rotini
