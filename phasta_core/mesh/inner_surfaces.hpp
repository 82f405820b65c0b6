#pragma once

#include "phasta_core/mesh/mesh.hpp"

namespace rotini {

/// Gives each connected surface among a whole mesh's inner faces one direction, by setting
/// `InnerFace::is_behind`. The two sides of each face must follow each other in the list.
///
/// A closed surface points outwards. An open one points along the positive direction of the axis to
/// which its mean normal is nearest.
void orient_inner_faces(Mesh& mesh);

}  // namespace rotini
