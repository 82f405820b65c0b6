#pragma once

#include <map>

#include "io/gmsh/element_types.hpp"
#include "phasta_core/basis/reference_element.hpp"
#include "phasta_core/basis/vertex_modes.hpp"
#include "phasta_core/mesh/mesh.hpp"

namespace rotini::gmsh {

/// Turns the nodes of elements above order 1 into the curves of their cells.
class CurveFitter {
 public:
  /// `nodes` are the positions in the file's order. A cell that is straight to round-off gets
  /// order 1.
  Curve operator()(const ElementType& type, std::span<const Vec3> nodes);

 private:
  struct Layout {
    std::vector<int> nodes;             ///< the reference element's node for each of the file's
    std::vector<VertexModes> straight;  ///< at each of the file's
    SparseMap<double> to_coefficients;  ///< made for the first cell that is curved
  };

  std::map<std::pair<Shape, int>, Layout> layouts_;
};

}  // namespace rotini::gmsh
