#pragma once

#include <vector>

#include "phasta_core/remesh/curve_network.hpp"

namespace rotini::remesh {

/// A triangle of the surface of a 3D mesh.
struct NetworkFacet {
  std::array<GlobalIndex, 3> vertices{};
  int label = 0;  ///< a sheet has one label throughout
  CubicPiece piece;
};

/// Facets, joined into smooth sheets.
struct SheetNetwork {
  int sheets = 0;
  std::vector<int> sheet_of_facet;
  std::vector<NetworkSegment> segments;  ///< the edges on ridges, each from its lower vertex
  CurveNetwork ridges;                   ///< of those; its corners include the tips of cones
};

/// Finds the sheets, ridges and corners. Unless their shape is given, it also bends the facets to
/// follow the normals at their vertices. Plane regions stay plane.
SheetNetwork trace_sheets(std::span<NetworkFacet> facets, Smoothness smoothness);

}  // namespace rotini::remesh
