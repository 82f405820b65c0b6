#pragma once

#include <optional>

#include "phasta_core/mesh/shape.hpp"

namespace rotini::gmsh {

/// An element's nodes begin with its corners.
struct ElementType {
  int dimension = 0;
  int corners = 0;
  int nodes = 0;
  Shape shape = Shape::triangle;  ///< from dimension 2
  int order = 1;
  bool is_serendipity = false;  ///< whether it has nodes on its edges alone
};

/// The type with this number in the file format.
std::optional<ElementType> element_type(int number);

}  // namespace rotini::gmsh
