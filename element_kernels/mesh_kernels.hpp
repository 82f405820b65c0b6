#pragma once

#include <vector>

#include "phasta_core/space/element_block.hpp"

/// The element loops that move a mesh. Tables are [node][d].
namespace rotini {

/// ∫ ∇N_a·∇N_b dΩ on each element of a block over its volume, as [a][b][element]. Small cells are
/// thus the stiffer, and leave most of the strain to large ones.
std::vector<double> mesh_stiffness(const ElementBlock& block, const double* coordinates);

struct Distortion {
  /// The least det F/(F:F/d)^(d/2) at a corner, where F takes a cell from its first shape to its
  /// present one. It is 1 if the two are similar, and 0 if the cell has collapsed.
  double quality = 1;
  LocalIndex node = 0;  ///< at that corner
};

/// Keeps the worse of `worst` and this block's.
void find_distortion(const ElementBlock& block, const double* first_coordinates,
                     const double* coordinates, Distortion& worst);

}  // namespace rotini
