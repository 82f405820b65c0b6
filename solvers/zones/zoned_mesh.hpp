#pragma once

#include <optional>
#include <string>
#include <vector>

#include "phasta_core/mesh/mesh.hpp"
#include "solvers/settings/problem_settings.hpp"

namespace rotini {

/// A copy of a mesh as a case's zones and thin walls make it, or nothing if they leave it as it is.
///
/// Its cells have their regions, and it is slit along the thin walls. Its boundary has, besides the
/// outer faces, both sides of those walls, the fluid's side of each solid, and one side of each
/// inner surface that is monitored. Each patch lies in one region. The faces of a solid are also a
/// group with its zone's name. Throws an input error if the zones do not fit the mesh. Collective.
std::optional<Mesh> zoned_mesh(const Communicator& comm, const Mesh& mesh,
                               const ProblemSettings& settings);

/// Names the groups of such a mesh, of cells or of inner faces, that the case says nothing of.
/// Collective.
std::vector<std::string> notices_of_unused_groups(const Communicator& comm, const Mesh& mesh);

}  // namespace rotini
