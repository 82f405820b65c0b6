#pragma once

#include "bc/conditions.hpp"
#include "io/phasta/source.hpp"
#include "solvers/solver.hpp"

namespace rotini::phasta {

/// One of the case's parts, whose restart files this rank writes.
struct WrittenPart {
  int part = 0;
  std::vector<GlobalIndex> vertices;  ///< of each of its nodes
};

struct ImportedCase {
  Mesh mesh;  ///< this rank's part, which need not be one of the case's
  BoundarySettings boundaries;
  std::vector<VertexField> initial;  ///< velocity, pressure and acceleration
  std::vector<WrittenPart> written_parts;
  std::vector<std::string> notices;
};

/// The root reads and joins all the parts, and the mesh is cut anew for the ranks. Collective.
ImportedCase import_case(const Communicator& comm, const Source& source);

}  // namespace rotini::phasta
