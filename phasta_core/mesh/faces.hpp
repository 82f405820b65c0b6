#pragma once

#include <functional>
#include <span>

#include "phasta_core/mesh/mesh.hpp"

namespace rotini {

/// The vertices of a face in rising order, padded with `no_vertex`. The same from both its cells.
using FaceKey = std::array<LocalIndex, max_side_vertices>;
inline constexpr LocalIndex no_vertex = INT32_MAX;

FaceKey face_key(std::span<const LocalIndex> vertices);

/// Calls `visit` once for each face, in the order of the keys, with all the cell sides on it.
void for_each_face(const Mesh& mesh,
                   const std::function<void(const FaceKey&, std::span<const CellSide>)>& visit);

/// Whether two cells go round their common face in opposite senses, as they do when they lie on
/// opposite sides of it.
bool face_each_other(const Mesh& mesh, const CellSide& first, const CellSide& second);

}  // namespace rotini
