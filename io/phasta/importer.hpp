#pragma once

#include <map>

#include "bc/scalar_conditions.hpp"
#include "io/phasta/source.hpp"
#include "solvers/framework/solver.hpp"

namespace rotini::phasta {

/// One of the case's parts, whose restart files this rank writes.
struct WrittenPart {
  int part = 0;
  std::vector<GlobalIndex> vertices;  ///< of each of its nodes
};

/// Where a field, or its rate, stands in a restart file.
struct RestartField {
  std::string name;
  bool is_rate = false;
  int first = 0;
  int components = 1;
};

/// Those that are solved.
std::vector<RestartField> restart_fields(const Source& source);

struct ImportedCase {
  Mesh mesh;  ///< this rank's part, which need not be one of the case's
  BoundarySettings boundaries;
  std::map<std::string, ScalarBoundarySettings> scalar_boundaries;
  std::vector<VertexField> initial;  ///< the solved fields and their rates
  std::vector<WrittenPart> written_parts;
  std::vector<std::string> notices;
};

/// The root reads and joins all the parts, and the mesh is cut anew for the ranks. Collective.
ImportedCase import_case(const Communicator& comm, const Source& source);

}  // namespace rotini::phasta
