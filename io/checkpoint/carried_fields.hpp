#pragma once

#include <vector>

#include "io/hdf5/file.hpp"
#include "solvers/framework/solver.hpp"

namespace rotini {

/// Fields that a checkpoint gave at each vertex of a mesh.
struct CarriedFields {
  std::vector<VertexField> fields;
  bool interpolated = false;
  GlobalIndex vertices_outside = 0;  ///< counted once for each rank that holds them
};

/// The checkpoint's versions of `wanted`, interpolated if its mesh is another. It need have only
/// one. Collective.
CarriedFields carry_fields(const Hdf5File& file, const Space& space,
                           std::vector<NamedField> wanted);

}  // namespace rotini
