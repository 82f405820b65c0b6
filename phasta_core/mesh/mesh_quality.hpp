#pragma once

#include "phasta_core/mesh/mesh.hpp"
#include "phasta_core/parallel/communicator.hpp"

/// Figures by which an engineer judges a mesh. Cells count as straight. All are collective.
namespace rotini {

/// A figure of all cells.
struct CellFigure {
  double mean = 0;
  double worst = 0;
  Vec3 worst_place;
};

/// A cell's longest edge over its least height.
CellFigure aspect_ratios(const Communicator& comm, const Mesh& mesh);

/// How far a cell's corner angles depart from those of a regular one: 0 for none, and 1 for an
/// angle of 0 or 180 degrees (equiangle skewness).
CellFigure skewness(const Communicator& comm, const Mesh& mesh);

struct CellHeights {
  double least = 0;
  double mean = 0;  ///< by area
  double most = 0;
};

/// Of the cells behind the faces of some patches.
CellHeights first_cell_heights(const Communicator& comm, const Mesh& mesh,
                               std::span<const int> patches);

}  // namespace rotini
