#pragma once

#include <optional>

#include "phasta_core/basis/vertex_modes.hpp"
#include "phasta_core/mesh/mesh.hpp"

/// The map x(ξ) of a single cell, for set-up and output. The element loops map whole blocks.
namespace rotini {

struct MappedPoint {
  Vec3 position;
  Mat3 jacobian;  ///< ∂x_i/∂ξ_j; in 2D the last diagonal entry is one
};

MappedPoint map_point(Shape shape, const CellPoints& points, const VertexModes& modes);
MappedPoint map_point(Shape shape, const CellPoints& points, const Vec3& reference_point);

/// The ξ, inside the cell or not, that maps to `position`, if Newton's method finds one.
std::optional<Vec3> unmap_point(Shape shape, const CellPoints& points, const Vec3& position);

/// The volume, or the area in 2D, of the cells that `mesh` holds.
double volume_of(const Mesh& mesh);

}  // namespace rotini
