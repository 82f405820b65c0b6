#pragma once

#include <functional>
#include <span>

#include "phasta_core/mesh/mesh.hpp"

namespace rotini {

/// The vertices of a face in rising order, padded with `no_vertex`. The same from both its cells.
using FaceKey = std::array<LocalIndex, max_side_vertices>;
inline constexpr LocalIndex no_vertex = INT32_MAX;

FaceKey face_key(std::span<const LocalIndex> vertices);

/// The same with the vertices' numbers in the whole mesh, so it is the same on all ranks.
using GlobalFaceKey = std::array<GlobalIndex, max_side_vertices>;
GlobalFaceKey global_face_key(const Mesh& mesh, const CellSide& face);

struct FaceSide : CellSide {
  /// The sense in which the cell goes round the face. Cells on opposite sides of it differ in this.
  bool forward = false;
};

/// Calls `visit` once for each face, with all the cell sides on it in the order of their cells.
void for_each_face(const Mesh& mesh,
                   const std::function<void(const FaceKey&, std::span<const FaceSide>)>& visit);

}  // namespace rotini
