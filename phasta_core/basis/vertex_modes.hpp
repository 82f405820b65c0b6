#pragma once

#include <vector>

#include "phasta_core/basis/quadrature.hpp"
#include "phasta_core/mesh/shape.hpp"

namespace rotini {

/// The order-1 basis at one point of the reference cell.
struct VertexModes {
  std::array<double, max_cell_vertices> value{};   ///< N_a
  std::array<Vec3, max_cell_vertices> gradient{};  ///< ∂N_a/∂ξ
};

VertexModes vertex_modes(Shape shape, const Vec3& point);

/// The basis at each point of a rule.
struct Tabulation {
  std::vector<double> weights;
  std::vector<VertexModes> modes;
};

Tabulation tabulate(Shape shape, const Quadrature& rule);

/// The basis on `symmetric_rule`, computed once.
const Tabulation& cell_table(Shape shape);

/// The same with the points at the vertices, but in a pyramid. That lumps the mass. On a lattice of
/// Gauss–Lobatto points that is nearer to the operator of high order than exact integrals are.
const Tabulation& lumped_table(Shape shape);
/// The basis on `symmetric_side_rule`, computed once.
const Tabulation& side_table(Shape shape, int side);

}  // namespace rotini
